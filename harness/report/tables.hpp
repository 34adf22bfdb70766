// What reports say about a standing, in a form that suits every format.
#pragma once

#include "harness/report/page.hpp"
#include "harness/report/standings.hpp"

namespace packscore {

Cell status_cell(Status status);

Table score_table(const Standing& standing);
// What packscore added to each decoder and what was free. Empty if no ledger says.
Table decoder_table(const Standing& standing);
// Each result that an earlier run has too, against the first such run.
Table change_table(const Standing& standing);
// A line for each row that is not ok.
Table trouble_table(const Standing& standing);
// Archive sizes, with a line for each file and a column for each result.
Table file_table(const Standing& standing);
// All that was measured, with a line for each row.
Table row_table(const Standing& standing);
// The header and the components, summed over the files. Empty if a row has none.
Table component_table(const Result& result);

}  // namespace packscore

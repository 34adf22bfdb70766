// A reproduction as text for a terminal, as a page and as Markdown.
#pragma once

#include "harness/reproduce/judge.hpp"

namespace packscore {

std::string reproduction_text(const PublishedTable& table, const std::vector<JudgedTable>& judged);
std::string reproduction_page(const PublishedTable& table, const std::vector<JudgedTable>& judged,
                              const std::vector<Ledger>& ledgers);
std::string reproduction_markdown(const PublishedTable& table,
                                  const std::vector<JudgedTable>& judged,
                                  const std::vector<Ledger>& ledgers);

}  // namespace packscore

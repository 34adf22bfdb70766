// The grammar of the text files in `sample`. In a rule, `|` parts the choices, of which the
// earlier are the more frequent, and `$name;` stands for another rule or for a generated value.
#pragma once

#include <string_view>
#include <utility>

namespace packscore {

inline constexpr std::pair<std::string_view, std::string_view> sample_grammar[] = {
    {"noun",
     "river|town|school|bridge|market|station|valley|council|harbour|road|church|island|mill|"
     "library|railway|forest|province|museum|canal|castle|festival|lake|mine|garden|tower|court|"
     "village|factory|theatre|coast|border|college|farm|hill|society|treaty|temple|quarry|orchard|"
     "ferry|monastery|observatory|lighthouse|parliament|workshop|reservoir|vineyard|foundry"},
    {"adjective",
     "old|new|northern|small|main|eastern|large|early|southern|western|public|upper|lower|wooden|"
     "royal|narrow|former|central|ancient|modern|coastal|famous|remote|private|second|ruined"},
    {"verb",
     "crossed|joined|replaced|served|reached|opened|supplied|followed|enclosed|governed|funded|"
     "divided|restored|surveyed|absorbed|flooded|protected|described|acquired|overlooked"},
    {"participle",
     "built|founded|named|rebuilt|closed|moved|sold|recorded|extended|damaged|mapped|abandoned"},
    {"preposition", "of|in|near|at|from|beside|above|below|beyond|opposite|within"},
    {"month",
     "May|June|March|April|July|October|September|January|August|November|February|December"},
    {"unit", "km|metres|people|hectares|tonnes|houses|ships|volumes"},
    {"syllable",
     "an|or|el|ber|ton|mar|is|ven|dal|ka|ri|sol|um|len|tor|ga|wick|os|ny|bru|fen|hal|ith|mo|que|"
     "stad|ul|zan|pe|dro"},
    {"thing",
     "the $noun;|the $adjective; $noun;|$Place;|the $noun; of $Topic;|[[$Place;]]|its $noun;|"
     "the $noun; $preposition; the $adjective; $noun;|the [[$Place; $noun;]]|each $noun;"},
    {"when", "in $year;|on $day; $month; $year;|between $year; and $year;|after $small; years"},
    {"sentence",
     "The $noun; was $participle; $when;. |$Topic; $verb; $thing; $preposition; $thing;. |"
     "It $verb; $thing;, which was $participle; $when;. |In $year;, $thing; had $count; $unit;. |"
     "The $adjective; $noun; lies $small;.$digit; km from $thing;. |"
     "Although $thing; $verb; $thing;, it was not $participle; until $year;. |"
     "About $small;% of $thing; is $adjective;, and the rest was $participle; $when;. "},
    {"sentences", "$sentence;$sentences;|$sentence;$sentence;"},
    {"census_row", "* $year;: $count; ($small;.$digit;%)\n"},
    {"section",
     "$sentences;\n\n|== History ==\n$sentences;\n\n$sentences;\n\n|"
     "== Geography ==\n$sentences;\n\n|== Population ==\n$census_row;$census_row;$census_row;\n|"
     "== See also ==\n* [[$Place;]]\n* [[$Place; $noun;]]\n\n"},
    {"page",
     "  <page>\n    <title>$NewTopic;</title>\n    <id>$serial;</id>\n    <revision>\n"
     "      <id>$count;$digit;$digit;</id>\n      <timestamp>$time;</timestamp>\n"
     "      <contributor><ip>$address;</ip></contributor>\n"
     "      <text>'''$Topic;''' is a $noun; $preposition; [[$Place;]]. $section;$section;$section;"
     "[[Category:$Place;]]</text>\n    </revision>\n  </page>\n"},

    // These networks are reserved for documentation.
    {"address", "192.0.2.$small;|198.51.100.$small;|203.0.113.$small;"},
    {"route",
     "/wiki/$Place;|/|/api/v2/$noun;/$count;|/static/$noun;.css|/search?q=$adjective;+$noun;|"
     "/images/$noun;-$small;.png|/login?token=$hex;$hex;"},
    {"method", "GET|GET|POST|HEAD|PUT"},
    {"answer", "200 $count;|200 $count;|304 0|404 153|302 0|500 $small;"},
    {"agent", "browser/11.$digit; (X11)|browser/9.4 (mobile)|feed-reader/2.$digit;|crawler/0.9"},
    {"request", "$time; INFO $address; \"$method; $route;\" $answer; $small;ms \"$agent;\"\n"},
    {"log_line",
     "$request;|$request;|$request;|$time; DEBUG job $serial; done, id=$hex; queue=$digit;\n|"
     "$time; WARN slow query on $noun;: $count; rows in $small;.$digit; s\n"},

    {"type", "int|size_t|unsigned|long|double|uint32_t"},
    {"field", "count|size|next|flags|offset|limit|index|state|weight|parent|capacity|depth"},
    {"action", "get|update|find|read|init|write|check|free|merge|resize|flush|visit"},
    {"operator", "+|-|*|&|>>|/|^"},
    {"comparison", "<|==|>|!=|>=|<="},
    {"operand", "self->$field;|$field;|$digit;|$noun;[$field;]|$small;|0x$hex;"},
    {"call", "$noun;_$action;(self, $operand;)"},
    {"value", "$operand;|$operand; $operator; $operand;|$call;"},
    {"simple", "self->$field; = $value;;|$field; += $value;;|$call;;|return $value;;"},
    {"statement",
     "  $simple;\n|  if ($operand; $comparison; $value;) {\n    $simple;\n  }\n|"
     "  $type; $field; = $value;;\n|  /* $sentence;*/\n|"
     "  for (size_t i = 0; i < self->$field;; ++i) {\n    $simple;\n    $simple;\n  }\n"},
    {"statements", "$statement;$statements;|$statement;$statement;"},
    {"definition",
     "static $type; $noun;_$action;(struct $noun; *self, $type; $field;) {\n$statements;"
     "  return $value;;\n}\n\n|"
     "/* $sentence;*/\nvoid $action;_$adjective;_$noun;(struct $noun; *self) {\n$statements;}\n\n|"
     "struct $noun; {\n  $type; $field;;\n  $type; $field;[$small;];\n  struct $noun; *$field;;\n"
     "};\n\n"},
};

}  // namespace packscore

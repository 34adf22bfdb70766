<wiki lang="en">
  <page>
    <title>Orithul</title>
    <id>1003</id>
    <revision>
      <id>1962219</id>
      <timestamp>2021-03-01T00:00:22Z</timestamp>
      <contributor><ip>198.51.100.5</ip></contributor>
      <text>'''Orithul''' is a road from [[Elberlen]]. Orithul crossed the village below the forest of Orithul. The forest was built on 24 March 1868. Orithul enclosed its library of Gamar. Although its council replaced Orelor, it was not rebuilt until 1769. The school was rebuilt between 1909 and 1821. Orithul supplied [[Lenton]] in the church. The castle was founded in 1989. 

== H
// C++ in which a careless packer would change something. It prints the same when it is packed.
#include <sys/stat.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <ostream>
#include <string>
#include <tuple>
#include <vector>

#include "stdio.h"

using namespace std;

#define SHOW(value) printf("%s = %ld\n", #value, long(value))
#define BUMP total += step
#define EACH(i, n) for (int i = 0; i < (n); ++i)

int total = 0, step = 3;
constexpr int binary = 2, limit = 1'000, mask = (1 << 4) - 1;
constexpr uint32_t wraps = 1;
constexpr bool verbose = false;

// An overload of a library's function.
struct Angle {
  double turns;
};
double sqrt(Angle angle) { return sqrt(angle.turns); }

// The library calls these by name.
struct Counter : streambuf {
  int written = 0;
  int overflow(int letter) override { return ++written, letter; }
  int letters() { return written; }
};
struct Range {
  int values[3]{4, 5, 6};
  int* begin() { return values; }
  int* end() { return values + 3; }
  int operator[](size_t place) const { return values[place]; }
  int operator()(int first, int second) const { return first - second; }
};

class Shape {
 public:
  virtual ~Shape() = default;
  [[nodiscard]] virtual int area() const { return 0; }
  static int made;
};
int Shape::made = 7;
class Square : public Shape {
  int side;

 public:
  explicit Square(int side) : side(side + 1) { made += side; }
  [[nodiscard]] int area() const override;
};
int Square::area() const { return side * side; }

struct Registrar {
  Registrar() { total += 100; }
} registrar;

template <class Item, int count = 2, class... Rest>
auto repeat(Item item, Rest... rest) -> vector<Item> {
  vector<Item> items(count, item);
  (items.push_back(rest), ...);
  return items;
}
template <int a, int b, int c>
int pick() {
  return a * 100 + b * 10 + c;
}

enum class Colour { red, green = 5, blue };
namespace inner {
int depth = 4;
int total() { return ::total + depth; }
}  // namespace inner

int jumps(int done) {
  if (done > 1) goto done;
  switch (done) {
    case 0:
      if (verbose) return -1;
      [[fallthrough]];
    default: {
      done += 10;
    }
  }
done:
  return done;
}

int hides(int depth) {
  int sum = depth;
  {
    const int depth = 20;
    sum += depth;
  }
  int inner = inner::depth;
  struct Local {
    int sum = 1;
    int twice() { return sum * 2; }
  };
  const int width = 3;
  const auto grow = [](int value) { return value * width; };
  const auto shifted = [sum = sum + 1, &inner](int by) -> int { return (sum + inner) << by; };
  return sum + Local().twice() + grow(depth) + shifted(1);
}

int main() {
  BUMP;
  EACH(turn, 3) { BUMP; }
  printf("%d %d\n", total, inner::total());
  const int one = 1, two = 2;
  int picked = pick<one, two, one>(), other = 5;
  printf("%d %d %d\n", picked, other & mask, limit / 3);
  printf("%d %d\n", wraps - 2 > 0, int(ios::binary) != 0 && binary == 2);
  printf("%.3f\n", sqrt(Angle{2}));

  Counter counter;
  ostream(&counter) << "four";
  Range range;
  for (int value : range) total += value * range(range[1], 1);
  printf("%d %d\n", counter.letters(), total);

  const Square square(4);
  const Shape& shape = square;
  printf("%d %d %d\n", shape.area(), Shape::made, int(Colour::blue));

  map<string, pair<int, int>> table{{"a", {1, 2}}};
  for (const auto& [first, second] : table) printf("%s %d\n", first.c_str(), second.second);
  printf("%zu %zu\n", repeat(1, 2, 3).size(), offsetof(Angle, turns));
  struct stat stat {};
  const long st_size = stat.st_size;
  printf("%d %d %d %ld\n", jumps(0), jumps(2), hides(2), st_size);
  if (total > 0) {
    if (verbose || total < 0) puts("never");
  } else {
    puts("never either");
  }
  SHOW(limit + 1);
  puts(
      "\x4"
      "1"
      R"( // "raw" )");
}

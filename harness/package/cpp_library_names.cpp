// The packer reads no header, so that its result is the same on every machine. These lists stand in
// for the headers. A name matters only if a source declares it and also uses the library's.
#include "harness/package/cpp_symbols.hpp"

namespace packscore {
namespace {

// Of the standard library's classes, and what its templates look for in a class of the source's.
constexpr std::string_view members =
    "address allocate allocator_type append assign at back bad base before_begin begin "
    "bucket_count c_str capacity category cbegin cend clear close code compare "
    "compare_exchange_strong compare_exchange_weak const_iterator const_pointer const_reference "
    "const_reverse_iterator construct contains copy count crbegin crend data deallocate destroy "
    "detach difference_type digits discard ec element_type emplace emplace_back emplace_front "
    "emplace_hint empty end ends_with eof epsilon equal_range erase exceptions exchange extent "
    "extract fail fetch_add fetch_and fetch_or fetch_sub fetch_xor fill find find_first_not_of "
    "find_first_of find_last_not_of find_last_of first first_type flags flip flush front gcount "
    "get get_future getline good has_value ignore in in1 in2 index infinity insert "
    "insert_or_assign is_open is_transparent iterator iterator_category iterator_concept join "
    "joinable key key_type last length load lock lower_bound lowest mapped_type max max_size "
    "merge message min name next notify_all notify_one now npos open out overflow peek pointer pop "
    "pop_back pop_front position precision prev promise_type ptr push push_back push_front put "
    "putback rbegin rdbuf read readsome rebind reference rehash release remove remove_if "
    "remove_prefix remove_suffix rend replace reserve reset resize result_type reverse "
    "reverse_iterator rfind second second_type seed seekg seekp set set_value setf shrink_to_fit "
    "size size_bytes size_type sort splice starts_with store str string subspan substr sum swap "
    "sync tellg tellp test tie to_string to_ullong to_ulong top try_emplace try_lock type "
    "underflow unget unique unlock upper_bound use_count valid value value_or value_type view wait "
    "wait_for wait_until what width write xsgetn xsputn all any none apply quot rem stem "
    "extension filename path";

// Of C and POSIX.
constexpr std::string_view c_names =
    "FILE abort abs access acos aligned_alloc alloca asin assert atan atan2 atexit atof atoi atol "
    "atoll bsearch bzero calloc cbrt ceil clock copysign cos cosh creat div dup erf errno exit exp "
    "exp2 expf expm1 fabs fabsf fclose fdopen feof ferror fflush ffs fgetc fgets fileno floor "
    "floorf fma fmaf fmax fmin fmod fopen fork fprintf fputc fputs fread free freopen frexp fscanf "
    "fseek fstat ftell fwrite getc getchar getenv getopt hypot isalnum isalpha isdigit isfinite "
    "isinf islower isnan isprint ispunct isspace isupper labs ldexp link log log10 log1p log2 logf "
    "longjmp lrint lround lseek madvise malloc memchr memcmp memcpy memmove memset mkdir mmap modf "
    "munmap optarg optind perror pipe pow powf printf putc putchar puts qsort raise rand random "
    "realloc rename rewind rint round scanf setjmp setvbuf signal sin sinh sleep snprintf "
    "sprintf sqrt sqrtf srand sscanf stat stderr stdin stdout strcat strchr strcmp strcpy strdup "
    "strerror strlen strncmp strncpy strrchr strstr strtod strtok strtol strtoul strtoull system "
    "tan tanh time tm tmpfile tolower toupper trunc uint ulong ungetc unlink ushort vfprintf";

// Of namespace std, which `using namespace std` or an argument's type brings into view.
constexpr std::string_view std_names =
    "accumulate advance all_of any_of array async atomic binary_search bind bit_cast bit_ceil "
    "bit_floor bit_width bitset byte cerr chrono cin clamp copy_backward copy_if copy_n count_if "
    "countl_zero countr_zero cout deque distance endl equal exception fill_n find_if for_each "
    "format forward fstream function future gcd generate greater hash ifstream inner_product ios "
    "iota istream lcm less list make_heap make_pair make_shared make_tuple make_unique map "
    "max_element midpoint min_element minmax mismatch move mutex nth_element numeric_limits "
    "ofstream optional ostream pair partial_sum partition pop_heap popcount priority_queue "
    "push_heap queue ranges reduce ref rotate rotl rotr search shared_ptr shuffle span stable_sort "
    "stack std stoi string_view thread transform tuple tuple_element tuple_size unique_ptr "
    "unordered_map unordered_set variant vector views visit ws";

// Of the members of POSIX's structures.
constexpr std::string_view c_prefixes[] = {"st_", "tv_", "tm_",   "d_",
                                           "sa_", "ru_", "rlim_", "iov_"};

}  // namespace

bool is_known_header(std::string_view directive) {
  static const Names c_headers = names_in(
      "assert.h ctype.h errno.h float.h immintrin.h inttypes.h limits.h math.h pthread.h sched.h "
      "stdarg.h stdbool.h stddef.h stdint.h stdio.h stdlib.h string.h sys/mman.h sys/stat.h "
      "sys/types.h time.h unistd.h x86intrin.h");
  const size_t open = directive.find_first_of("<\"");
  if (open == std::string_view::npos) return false;
  const std::string_view name = directive.substr(open + 1, directive.size() - open - 2);
  return name.find_first_of("./") == std::string_view::npos || c_headers.contains(name);
}

bool is_library_name(std::string_view name) {
  static const Names lists[] = {names_in(members), names_in(c_names), names_in(std_names)};
  for (const Names& list : lists)
    if (list.contains(name)) return true;
  for (const std::string_view prefix : c_prefixes)
    if (name.starts_with(prefix)) return true;
  return name.ends_with("_t");
}

}  // namespace packscore

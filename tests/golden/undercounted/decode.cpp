#include <unistd.h>

int main() { return execlp("gzip", "gzip", "-d", nullptr); }

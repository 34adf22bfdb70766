// What is free in a build, by name. Each list holds shell patterns, parted by spaces.
#pragma once

#include <string_view>

namespace packscore {

// No compressor and no archiver is among them.
constexpr std::string_view basic_tools =
    "sh bash env make gmake [ arch awk basename cat chmod cmp cp cut date dirname echo egrep expr "
    "false fgrep find getconf grep head install ln ls mkdir mktemp mv nproc printf pwd readlink "
    "realpath rm rmdir sed seq sleep sort tail tee test touch tr true uname uniq wc which xargs";

constexpr std::string_view binary_tools =
    "as ld ld.bfd ld.gold ld.lld ar ranlib nm strip objcopy size cpp gcc-ar gcc-ranlib gcc-nm "
    "llvm-ar llvm-ranlib";

// What a compiler starts or loads, besides those.
constexpr std::string_view compiler_parts =
    "cc1 cc1plus collect2 lto1 lto-wrapper liblto_plugin.so ../lib/LLVMgold.so";

// Start files, and the forms of the C and C++ runtimes that a linker reads.
constexpr std::string_view link_files =
    "crt[1in].o [Sr]crt1.o crtbegin*.o crtend*.o crtfastmath.o specs ldscripts ld-linux*.so.? "
    "libc.a libc.so libc.so.6 libc_nonshared.a libm.a libm-2.*.a libm.so libm.so.6 libmvec.a "
    "libmvec.so libmvec.so.1 libmvec_nonshared.a libpthread.a libpthread.so libpthread.so.0 "
    "libpthread_nonshared.a libdl.a libdl.so libdl.so.2 librt.a librt.so librt.so.1 libutil.a "
    "libutil.so libutil.so.1 libgcc.a libgcc_eh.a libgcc_s.so libgcc_s.so.1 libgcc_s_asneeded.so "
    "libatomic_asneeded.* libssp_nonshared.a libstdc++.a libstdc++.so libstdc++.so.6 libstdc++fs.a "
    "libstdc++exp.a libsupc++.a libc++.a libc++.so libc++.so.1 libc++abi.a libc++abi.so "
    "libc++abi.so.1 libclang_rt.builtins*.a clang_rt.crt*.o";

constexpr std::string_view fortran_files =
    "f951 finclude libgfortran.spec libgfortran.a libgfortran.so libquadmath.a libquadmath.so";

// Of ISO C, POSIX, glibc and Linux. Those of C++ and the compiler's own lie in folders apart.
constexpr std::string_view standard_headers =
    "arpa asm asm-generic bits gnu linux net netinet sys "
    "aio.h alloca.h ar.h argp.h argz.h assert.h byteswap.h complex.h cpio.h ctype.h dirent.h "
    "dlfcn.h elf.h endian.h envz.h err.h errno.h error.h execinfo.h fcntl.h features.h "
    "features-time64.h fenv.h fmtmsg.h fnmatch.h fpu_control.h fts.h ftw.h getopt.h glob.h "
    "gnu-versions.h grp.h iconv.h ieee754.h ifaddrs.h inttypes.h langinfo.h libgen.h libintl.h "
    "libio.h _G_config.h limits.h link.h locale.h malloc.h math.h mcheck.h memory.h mntent.h "
    "monetary.h mqueue.h netdb.h nl_types.h obstack.h paths.h poll.h printf.h pthread.h pty.h "
    "pwd.h regex.h rpc/netdb.h sched.h search.h semaphore.h setjmp.h signal.h spawn.h stdbit.h "
    "stdc-predef.h stdint.h stdio.h stdio_ext.h stdlib.h string.h strings.h syscall.h sysexits.h "
    "syslog.h tar.h termio.h termios.h tgmath.h threads.h time.h uchar.h ucontext.h ulimit.h "
    "unistd.h utime.h utmp.h utmpx.h values.h wait.h wchar.h wctype.h wordexp.h xlocale.h";

}  // namespace packscore

#!/bin/sh
# Compile all our C++ headers with each of the given compilers, and fail on any warning.
set -eu
python=${PYTHON:-python3}
include=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')

# Clang 19 finds a deprecated call inside the std::stable_sort of GCC 12, so that one warning is off.
for compiler in "$@"; do
    # The headers of one folder go into the same modules, so they are checked together.
    for folder in $(find engine -name '*.h' -exec dirname {} + | sort -u); do
        printf '#include "%s"\n' "$folder"/*.h |
            "$compiler" -std=c++17 -fopenmp-simd -fsyntax-only -Wall -Wextra -Werror -Wno-deprecated-declarations \
                -Iengine/native -isystem "$include" -xc++ -
    done
done

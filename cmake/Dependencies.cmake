# Finds the C++ libraries, or says which one is missing.

function(multirate_require found what package)
    if(NOT ${found})
        message(FATAL_ERROR "gr-multirate needs ${what} (on Debian: apt install ${package}). "
                            "If it is in an unusual place, add that to CMAKE_PREFIX_PATH.")
    endif()
endfunction()

set(ENABLE_PYTHON OFF CACHE INTERNAL "GnuradioPython.cmake finds Python instead")
set(ENABLE_TESTING OFF CACHE INTERNAL "GNU Radio's test support is not used")
find_package(Gnuradio 3.10 QUIET COMPONENTS blocks fft)
multirate_require(Gnuradio_FOUND "GNU Radio 3.10 with its headers" gnuradio-dev)

find_package(hwy 1.0.3 CONFIG QUIET)
multirate_require(hwy_FOUND "Google Highway 1.0.3 or later" libhwy-dev)

find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY fftw3f)
multirate_require(FFTW_INCLUDE_DIR "the headers of FFTW 3" libfftw3-dev)
multirate_require(FFTW_LIBRARY "FFTW 3 in single precision" libfftw3-dev)

# find_package(gnuradio-multirate) gives the target gnuradio::gnuradio-multirate.

include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    find_dependency(Gnuradio 3.10)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-multirateTargets.cmake")

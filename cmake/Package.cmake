# `cpack` makes a Debian package of this build, for the prefix that it was configured with.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX "${CMAKE_INSTALL_PREFIX}")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Fast, exact sample-rate conversion for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Resamplers, channelizers and filter banks, with their designers.")
set(CPACK_PACKAGE_CONTACT "gr-multirate developers" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3 (>= 3.${Python_VERSION_MINOR}), python3 (<< 3.${next_minor}), python3-numpy, python3-scipy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "gnuradio-dev, python3-dask, python3-distributed, python3-matplotlib, python3-pywt, python3-soundfile, python3-tqdm")

# Python leaves compiled files beside the sources, which would outlive the package.
get_filename_component(folder "${python_dir}/gnuradio/multirate" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/debian/prerm"
     CONTENT "#!/bin/sh\nset -e\nfind '${folder}' -name '*.pyc' -delete -o -name __pycache__ -empty -delete\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/debian/prerm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)

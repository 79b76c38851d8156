find_package(GTest CONFIG QUIET)
multirate_require(GTest_FOUND "GoogleTest for its C++ tests" libgtest-dev)

function(multirate_add_tests target sanitizers)
    add_executable(${target} EXCLUDE_FROM_ALL ${ARGN})
    multirate_add_sources(${target})
    target_compile_options(${target} PRIVATE -O1 -g1 -fsanitize=${sanitizers} -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=${sanitizers})
    target_link_libraries(${target} PRIVATE gnuradio::gnuradio-blocks GTest::gtest_main)
endfunction()

file(GLOB tests CONFIGURE_DEPENDS test_*.cc)
multirate_add_tests(multirate_tests address,undefined ${tests})
multirate_add_tests(multirate_threads thread threads.cc)

cmake_minimum_required(VERSION 3.18)
project(decimate LANGUAGES CXX C)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-multirate REQUIRED)

add_executable(decimate decimate.cc)
target_link_libraries(decimate gnuradio::gnuradio-multirate gnuradio::gnuradio-blocks)

cmake_minimum_required(VERSION 3.16)
project(match CXX)

find_package(reshapeot 0.1 REQUIRED)

add_executable(match match.cpp)
target_compile_features(match PRIVATE cxx_std_17)
target_link_libraries(match PRIVATE reshapeot::reshapeot)

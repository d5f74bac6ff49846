# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)

file(STRINGS python/cooprelay/version.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-cooprelay VERSION ${version} LANGUAGES C CXX)

option(COOPRELAY_WERROR "Treat compiler warnings as errors" OFF)
option(COOPRELAY_DEVELOPER "Add the C++ tests and the benchmark peers" OFF)
set(COOPRELAY_VIRTUAL_USRP AUTO CACHE STRING
  "Build the virtual USRP: ON, OFF, or AUTO to leave it out if UHD is missing or does not fit")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)
include(cmake/InstallLayout.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${COOPRELAY_WERROR}>:-Werror>)

add_subdirectory(lib)
add_subdirectory(python/cooprelay)
add_subdirectory(virtual_usrp)
add_subdirectory(apps)
add_subdirectory(grc)

install(DIRECTORY examples/ DESTINATION ${COOPRELAY_EXAMPLES_DIR} PATTERN "*.py" EXCLUDE
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY examples/protocols DESTINATION ${COOPRELAY_EXAMPLES_DIR}
        PATTERN __pycache__ EXCLUDE)
install(FILES examples/own_relay.py examples/own_scheme.py DESTINATION ${COOPRELAY_EXAMPLES_DIR})
install(FILES MANIFEST.yml DESTINATION ${COOPRELAY_MANIFEST_DIR}
  RENAME MANIFEST-${PROJECT_VERSION}.yml)

if(COOPRELAY_DEVELOPER)
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()

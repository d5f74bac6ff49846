# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_include_directories(_native PRIVATE .)
target_link_libraries(_native PRIVATE gnuradio-cooprelay)
# The bindings only forward calls; optimising them harder doubles their build time.
target_compile_options(_native PRIVATE -O1)
# Most of a file's time goes into pybind11's templates, which files that are compiled as one share.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)

# The build tree holds an importable package: the extension beside links to the sources.
set(staged ${PROJECT_BINARY_DIR}/site/gnuradio/cooprelay)
file(MAKE_DIRECTORY ${staged})
file(GLOB links ${staged}/*)
foreach(link ${links})
  if(IS_SYMLINK ${link}) # that of a module or package which has moved would dangle
    file(REMOVE ${link})
  endif()
endforeach()
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z]* _native __[im]*.py)
list(REMOVE_ITEM entries bindings)
foreach(entry ${entries})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

file(RELATIVE_PATH package_to_library /${COOPRELAY_PACKAGE_DIR} /${COOPRELAY_LIBRARY_DIR})
set_target_properties(_native PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${staged} INSTALL_RPATH "$ORIGIN/${package_to_library}")

install(TARGETS _native LIBRARY DESTINATION ${COOPRELAY_PACKAGE_DIR})
install(DIRECTORY ./ DESTINATION ${COOPRELAY_PACKAGE_DIR}
  PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)

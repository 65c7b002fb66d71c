# Each file of tests/c is one cmocka program. Those named emulated_* need the emulator.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

volery_glob(support_sources support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC support)
target_link_libraries(test_support PUBLIC volery_static PkgConfig::CMOCKA)

volery_glob(programs c/*.c c/*.cpp)
foreach(path ${programs})
  get_filename_component(name ${path} NAME_WE)
  if(VOLERY_EMULATE_CUDA OR NOT name MATCHES "^emulated_")
    add_executable(test_${name} ${path})
    target_link_libraries(test_${name} PRIVATE test_support)
    add_test(NAME ${name} COMMAND test_${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600)
  endif()
endforeach()

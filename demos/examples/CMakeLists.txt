# A project of its own, as a user's would be. It takes Weft from where it is installed, or with
# -DWEFT_GIT=URL fetches and builds it.
cmake_minimum_required(VERSION 3.21)
project(weft_examples LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(WEFT_GIT)
  include(FetchContent)
  FetchContent_Declare(weft GIT_REPOSITORY ${WEFT_GIT} GIT_TAG ${WEFT_GIT_TAG})
  FetchContent_MakeAvailable(weft)
elseif(NOT TARGET weft::weft)
  find_package(weft REQUIRED)
endif()

add_executable(custom_shader custom_shader.cpp)
target_link_libraries(custom_shader PRIVATE weft::weft)

if(TARGET weft::io)
  foreach(name first_picture data_set warp)
    add_executable(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE weft::io)
  endforeach()
  find_package(SDL2 QUIET)
  if(SDL2_FOUND)
    foreach(name sdl_host game_loop)
      add_executable(${name} ${name}.cpp)
      target_link_libraries(${name} PRIVATE weft::io SDL2::SDL2)
    endforeach()
  endif()
endif()

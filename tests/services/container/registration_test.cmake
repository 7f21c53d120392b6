# Runs the generator on small headers, and compares what it registers or reports.

cmake_minimum_required(VERSION 3.25)

function(generate code pattern)
  file(WRITE "${FOLDER}/shop.hpp" "${code}")
  file(WRITE "${FOLDER}/out.cpp" "")
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -DHEADERS=shop.hpp -DFUNCTION=add -DOUTPUT=out.cpp "-DINTERFACE_PATTERN=${pattern}"
      -DPAIR_LIFETIME=transient -P "${SOURCE}/cmake/registration/write_function.cmake"
    WORKING_DIRECTORY "${FOLDER}" RESULT_VARIABLE status ERROR_VARIABLE errors)
  file(READ "${FOLDER}/out.cpp" written)
  # What is left of each registration: its namespace, its line and its verbs.
  string(REGEX REPLACE "([0-9]) \"shop.hpp\"\n[^{]*{ s" "\\1 " written "${written}")
  string(REGEX MATCHALL "(namespace [^\n]*\n)?#line [^;]*" registered "${written}")
  string(REGEX REPLACE "namespace |{\n|#line " "" registered "${registered}")
  return(PROPAGATE status errors registered)
endfunction()

function(expect_registered behaviour code pattern)
  generate("${code}" "${pattern}")
  if(NOT status EQUAL 0 OR NOT registered STREQUAL "${ARGN}")
    message(SEND_ERROR "${behaviour}:\n  expected ${ARGN}\n  but got ${registered}\n${errors}")
  endif()
endfunction()

function(expect_refused code report)
  generate("${code}" "I*")
  if(status EQUAL 0 OR NOT errors MATCHES "^shop.hpp:${report}")
    message(SEND_ERROR "expected the error ${report}\n  but got ${errors}")
  endif()
endfunction()

expect_registered("a mark gives the lifetime and any number of services" [[
JOBKEEL_SERVICE(singleton) struct Till {};
namespace shop::sql { inline namespace v1 {
JOBKEEL_SERVICE(scoped,
                Table<int, char>)
class SHOP_EXPORT alignas(64) Orders final
    : public Table<int, char> { void f() { if (true) {} } };
} }
JOBKEEL_SERVICE(transient, Reader, io::Writer) class File : public Reader, public io::Writer {};
]] ""
  "1 .add_singleton<Till>()"
  "shop::sql 3 .add_scoped<Table<int, char>, Orders>()"
  "8 .add_transient<File>().add_alias<Reader, File>().add_alias<io::Writer, File>()")

expect_registered("comments, literals and macros are passed over" [=[
// The header's guard is no condition.
#ifndef SHOP_HPP
#define SHOP_HPP
// JOBKEEL_SERVICE(scoped) class A {};
/* JOBKEEL_SERVICE(scoped)
   class B {}; */
#define MAKE \
  JOBKEEL_SERVICE(scoped) class C {
auto text = "\" { // \\", raw = R"x(
  )" JOBKEEL_SERVICE(scoped) class D {}; )x";
int a[1'000] = {'}', '"', '\'', '0', u8'1'};
#if A
#endif
JOBKEEL_SERVICE(scoped /* for now */) class [[nodiscard]] Real {};
#endif
]=] "" "14 .add_scoped<Real>()")

set(pairs [[
class Mailer : public Base, public virtual mail::IMailer {};
class Clock : public ClockPort {};
class Unrelated : public IMailer {};
class Hidden : private IHidden {};
template <class T> class Store : public IStore {};
JOBKEEL_SERVICE(singleton, ICache) class Cache : public ICache {};
]])
set(marked "6 .add_singleton<ICache, Cache>()")
expect_registered("a class pairs with the base of its name" "${pairs}" "I*"
  "1 .add_transient<mail::IMailer, Mailer>()" "${marked}")
expect_registered("the pattern is a setting" "${pairs}" "*Port" "2 .add_transient<ClockPort, Clock>()" "${marked}")
expect_registered("pairing is off unless asked for" "${pairs}" "" "${marked}")

expect_refused("\nJOBKEEL_SERVICE(scopd) class A {};" "2: error: unknown lifetime \"scopd\"")
expect_refused("JOBKEEL_SERVICE() class A {};" "1: error: unknown lifetime")
expect_refused("JOBKEEL_SERVICE(scoped) class A;" "1: error: JOBKEEL_SERVICE must stand before")
expect_refused("JOBKEEL_SERVICE(scoped) template <class T> class A {};" "1: error: JOBKEEL_SERVICE must stand before")
expect_refused("JOBKEEL_SERVICE(scoped, B) JOBKEEL_SERVICE(scoped, C) class A {};" "1: error: a class has two marks")
expect_refused("class A {\n public:\n  JOBKEEL_SERVICE(scoped) class B {};\n};" "3: error: B is not directly in")
expect_refused("#if 0\nclass A : public IA {};\n#endif" "2: error: A is inside an #if")
expect_refused("\n\n/* class A {};" "3: error: this comment or raw string never ends")
expect_refused("class A {};\n}" "2: error: this brace closes nothing")
expect_refused("namespace a {\nclass A {};" "2: error: a brace is still open")

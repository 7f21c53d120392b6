// Boost.JSON's own code, compiled here so that no program has to load it as a shared library.
#include <boost/json/src.hpp>

#include <jobkeel/daemon/run.hpp>

#include "application.hpp"

int main(int argc, char** argv) { return jobkeel::run(argc, argv, shop::configure); }

#include "jobkeel/daemon/run.hpp"

int main(int argc, char** argv) { return jobkeel::run(argc, argv); }

#include <jobkeel/jobkeel.hpp>

struct Greet {
  std::string name;
  int times = 1;  // has a default, so a payload may leave it out
};
BOOST_DESCRIBE_STRUCT(Greet, (), (name, times))

struct Greeter {
  std::string greeting_for(const std::string& name) const { return "Hello, " + name + "!"; }
};

class GreetHandler {  // built anew for each job
 public:
  GreetHandler(Greeter& greeter, jobkeel::Logger<GreetHandler>& log) : greeter_(greeter), log_(log) {}

  void execute(const Greet& command) {
    for (int i = 0; i < command.times; ++i) log_.info("{}", greeter_.greeting_for(command.name));
  }

 private:
  Greeter& greeter_;
  jobkeel::Logger<GreetHandler>& log_;
};

int main(int argc, char** argv) {
  return jobkeel::run(argc, argv, [](jobkeel::HostBuilder& app) {
    app.services().add_singleton<Greeter>();
    app.add_command<Greet, GreetHandler>("greet");
  });
}

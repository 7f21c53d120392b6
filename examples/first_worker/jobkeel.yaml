# first_worker enqueue greetings '{"name": "world"}'
# first_worker run --until-idle
workers:
  greetings: {command: greet}

jobkeel_add_library(daemon
  src/cli/arguments.cpp
  src/cli/awaited_jobs.cpp
  src/cli/call.cpp
  src/cli/controls.cpp
  src/cli/enqueue.cpp
  src/cli/entry.cpp
  src/cli/foreground.cpp
  src/cli/import_crontab.cpp
  src/cli/inspection_subcommands.cpp
  src/cli/job_changes.cpp
  src/cli/jobs.cpp
  src/cli/logs.cpp
  src/cli/next.cpp
  src/cli/operator.cpp
  src/cli/output.cpp
  src/cli/payload_input.cpp
  src/cli/progress.cpp
  src/cli/report_progress.cpp
  src/cli/run.cpp
  src/cli/show.cpp
  src/cli/signal.cpp
  src/cli/stats.cpp
  src/cli/status.cpp
  src/cli/step_tree.cpp
  src/cli/store_subcommands.cpp
  src/cli/try_worker.cpp
  src/cli/values.cpp
  src/cli/workflow_graph.cpp
  src/control/client.cpp
  src/control/control_socket.cpp
  src/control/dispatcher.cpp
  src/control/protocol.cpp
  src/control/socket_transport.cpp
  src/control/tcp_destination.cpp
  src/crontab/guards.cpp
  src/crontab/import.cpp
  src/crontab/reader.cpp
  src/crontab/syntax.cpp
  src/crontab/times.cpp
  src/crontab/variables.cpp
  src/crontab/worker_name.cpp
  src/crontab/yaml_writer.cpp
  src/host/application.cpp
  src/host/heartbeat.cpp
  src/host/host.cpp
  src/host/registration.cpp
  src/host/runtime.cpp
  src/host/signals.cpp
  src/host/worker_builder.cpp
  src/http/command_routes.cpp
  src/http/connection.cpp
  src/http/dashboard_routes.cpp
  src/http/enqueue_routes.cpp
  src/http/health_routes.cpp
  src/http/incoming_request.cpp
  src/http/job_waits.cpp
  src/http/listeners.cpp
  src/http/metrics_routes.cpp
  src/http/openapi.cpp
  src/http/operation_ids.cpp
  src/http/operation_routes.cpp
  src/http/route_catalog.cpp
  src/http/route_table.cpp
  src/http/router.cpp
  src/http/server.cpp
  src/http/signal_routes.cpp
  src/http/signatures.cpp
  src/http/webhook.cpp
  src/lifecycle/lifecycle.cpp
  src/lifecycle/reloader.cpp
  src/metrics/exposition.cpp
  src/metrics/metrics.cpp
  src/operations/grep.cpp
  src/operations/handlers.cpp
  src/operations/operations.cpp
  src/operations/permission.cpp
  src/operations/query_handler.cpp
  src/operations/status_handler.cpp
  src/operations/troubles.cpp
  src/settings/http_settings.cpp
  src/settings/settings.cpp
  src/settings/settings_change.cpp
  src/settings/settings_schema.cpp
  src/settings/state_folder.cpp
  src/settings/state_warnings.cpp
  src/settings/store_choice.cpp
  src/settings/tracing_settings.cpp
  src/settings/trial_settings.cpp
  src/tracing/export_terms.cpp
  src/tracing/otlp.cpp
  src/tracing/span_exporter.cpp
  src/wire/boost_asio_ssl.cpp
  src/wire/messages.cpp
  src/wire/stream.cpp
  src/wire/tls.cpp
  src/wire/url_coding.cpp)
add_library(jobkeel::jobkeel ALIAS jobkeel_daemon)
target_link_libraries(jobkeel_daemon
  PUBLIC jobkeel::systemd jobkeel::workers
  PRIVATE $<BUILD_INTERFACE:CLI11::CLI11> OpenSSL::SSL PkgConfig::prometheus-cpp-core PkgConfig::re2)
target_compile_definitions(jobkeel_daemon PRIVATE JOBKEEL_VERSION="${PROJECT_VERSION}")
jobkeel_optimise_for_size(jobkeel_daemon)
jobkeel_precompile(jobkeel_daemon ${JOBKEEL_ASIO_HEADERS} <fmt/format.h> <boost/describe.hpp>)
include(dashboard.cmake)
include(logging.cmake)

# It must be the first to include Asio's headers.
set_source_files_properties(src/wire/boost_asio_ssl.cpp PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON
  SKIP_UNITY_BUILD_INCLUSION ON)

jobkeel_add_library(testing EXCLUDE_FROM_ALL src/testing/test_host.cpp)
target_link_libraries(jobkeel_testing PUBLIC jobkeel::jobkeel)

add_executable(jobkeel src/main.cpp)
target_link_libraries(jobkeel PRIVATE jobkeel::jobkeel)
set_target_properties(jobkeel PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
jobkeel_enable_warnings(jobkeel)
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(jobkeel PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

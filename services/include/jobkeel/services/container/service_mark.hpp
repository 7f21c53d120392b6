#pragma once

/// Marks the class after it for CMake's `jobkeel_generate_registration`. The compiler sees nothing.
///
///     JOBKEEL_SERVICE(scoped, Orders)
///     class SqlOrders : public Orders { ... };
///
/// The lifetime comes first. With no service the class is registered as itself, and with several it is one
/// object under all of them.
#define JOBKEEL_SERVICE(...)

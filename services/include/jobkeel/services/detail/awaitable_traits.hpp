#pragma once

#include <utility>

#include <boost/asio/awaitable.hpp>

namespace jobkeel::detail {

template <class T>
inline constexpr bool is_awaitable = false;
template <class T>
inline constexpr bool is_awaitable<boost::asio::awaitable<T>> = true;

}  // namespace jobkeel::detail

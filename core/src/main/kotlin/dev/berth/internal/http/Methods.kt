package dev.berth.internal.http

/** The idempotent methods of RFC 9110 §9.2.2, with QUERY and the safe ones of WebDAV. */
internal fun isIdempotent(method: String): Boolean = when (method) {
    "GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT", "SEARCH" -> true
    else -> false
}

/** RFC 9110 §9.2.1, and CONNECT, which names no resource that it could change. */
internal fun isSafe(method: String): Boolean =
    method == "CONNECT" || (isIdempotent(method) && method != "PUT" && method != "DELETE")

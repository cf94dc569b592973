package dev.berth.internal.http

/** The idempotent methods of RFC 9110 §9.2.2, with QUERY and the safe ones of WebDAV. */
internal fun isIdempotent(method: String): Boolean = when (method) {
    "GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT", "SEARCH" -> true
    else -> false
}

package dev.berth.internal.http

import dev.berth.message.Headers

/** RFC 9110 §6.4.1. */
internal fun responseHasBody(method: String, status: Int): Boolean = when {
    method == "HEAD" || status < 200 || status == 204 || status == 304 -> false
    else -> method != "CONNECT" || status > 299
}

/** Whether what follows the head is no longer HTTP (RFC 9110 §7.8, §9.3.6). */
internal fun switchesProtocols(method: String, status: Int): Boolean =
    status == 101 || (method == "CONNECT" && status in 200..299)

/** The `Content-Length`, or null if there is none. RFC 9110 §8.6 lets one value repeat, and nothing else. */
internal fun Headers.contentLength(): Long? {
    only("Content-Length")?.toDecimalOrNull()?.let { return it }
    val values = all("Content-Length")
    if (values.isEmpty()) return null
    val lengths = values.flatMap { it.split(',') }.map { it.trim(::isBlank).toDecimalOrNull() }
    return lengths.distinct().singleOrNull()
        ?: throw protocolFault("Content-Length is ${excerpt(values.joinToString())}, which is not one number")
}

/** Digits only: no sign, no space, no other script. */
internal fun String.toDecimalOrNull(): Long? = if (all { it in '0'..'9' }) toLongOrNull() else null

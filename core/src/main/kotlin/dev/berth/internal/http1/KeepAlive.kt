package dev.berth.internal.http1

import dev.berth.internal.http.toDecimalOrNull
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** Whether a message leaves its connection open (RFC 9112 §9.3). */
internal fun keepsAlive(version: HttpVersion, headers: Headers): Boolean {
    if (headers.only("Connection") == "keep-alive") return true
    if ("Connection" !in headers) return version != HttpVersion.HTTP_1_0
    val wishes = headers.elements("Connection")
    if (wishes.any { it.equals("close", ignoreCase = true) }) return false
    return version != HttpVersion.HTTP_1_0 || wishes.any { it.equals("keep-alive", ignoreCase = true) }
}

/** Just under the server's `Keep-Alive: timeout`, so that a request does not cross its close on the wire. */
internal fun idleLimitOf(headers: Headers): Duration? {
    if ("Keep-Alive" !in headers) return null
    val parameter = headers.elements("Keep-Alive").find { it.substringBefore('=').trim().equals("timeout", true) }
    val timeout = parameter?.substringAfter('=')?.trim(' ', '"')?.toDecimalOrNull()?.seconds ?: return null
    return timeout - minOf(timeout / 4, 1.seconds)
}

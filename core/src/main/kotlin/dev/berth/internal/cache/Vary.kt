package dev.berth.internal.cache

import dev.berth.internal.engine.DEFAULT_ACCEPT
import dev.berth.internal.engine.defaultUserAgentOf
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.isSecretHeader
import dev.berth.internal.http.splitList
import dev.berth.message.Request

// Which requests select a stored response (RFC 9111 §4.1).

/** Lists whose order and case mean nothing. */
private val UNORDERED = setOf("accept-language", "accept-encoding", "accept-charset")

/** A coding that one request accepted may be unreadable to another, whether or not the server says so. */
internal fun variedNames(head: ReceivedHead): List<String> {
    val names = head.headers.elements("Vary").map { it.lowercase() }
    return (if ("Content-Encoding" in head.headers) names + "accept-encoding" else names).distinct().sorted()
}

/** What [request] has for the fields that [head] varies by, in normal form. */
internal fun selectionOf(request: Request, head: ReceivedHead): List<String?> = variedNames(head)
    // A body with no coding suits every request, such as one for a range, which asks for none.
    .filter { it != "accept-encoding" || "Content-Encoding" in head.headers }
    .flatMap { name -> listOf(name, normalValue(request, name)) }

private fun normalValue(request: Request, name: String): String? {
    val values = request.headers.all(name).ifEmpty { listOf(defaultOf(request, name) ?: return null) }
    // A comma in a credential is no separator.
    if (isSecretHeader(name)) return values.joinToString("\n")
    val elements = ArrayList<String>().apply { values.forEach { splitList(it, this) } }
    return (if (name in UNORDERED) elements.map { it.lowercase() }.sorted() else elements).joinToString(",")
}

private fun defaultOf(request: Request, name: String): String? = when (name) {
    "user-agent" -> defaultUserAgentOf(request)
    "accept" -> DEFAULT_ACCEPT.takeIf { request.leavesOpen(name) }
    else -> null
}

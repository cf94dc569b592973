package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.isConnectionSpecific
import dev.berth.message.Headers
import dev.berth.message.Url
import dev.berth.message.reasonPhrase

// What is stored, and how it is updated. Sections are those of RFC 9111.

/** RFC 9110 §15.1. */
private val HEURISTIC_STATUSES = setOf(200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501)

/** These answer a request's range, preconditions or credentials rather than its URL. */
private val UNSTORED_STATUSES = setOf(206, 304, 401, 407, 412, 416)

/** §3.1, and what belongs to one user's session. */
private val UNSTORED_FIELDS = setOf(
    "te",
    "proxy-authenticate",
    "proxy-authentication-info",
    "proxy-authorization",
    "authentication-info",
    "set-cookie",
    "set-cookie2",
)

/** §3.2: these describe the stored bytes, which an update does not change. */
private val FIELDS_OF_BODY = setOf("content-length", "content-encoding", "content-range", "etag")

/** §4.2.2. */
internal fun allowsHeuristics(status: Int, directives: CacheControl): Boolean =
    status in HEURISTIC_STATUSES || "public" in directives || "private" in directives

/** §5.2.2.9. */
internal val CacheControl.isPublic: Boolean get() = "public" in this && "private" !in this

/** §3, for the answer to a GET. */
internal fun isStorable(head: ReceivedHead): Boolean {
    val directives = CacheControl(head.headers)
    // §5.2.2.3 outranks §5.2.2.5.
    val isAllowed =
        if ("must-understand" in directives) reasonPhrase(head.status) != null else "no-store" !in directives
    val hasLifetime = "max-age" in directives || "Expires" in head.headers || allowsHeuristics(head.status, directives)
    val isEventStream = head.headers["Content-Type"]?.startsWith("text/event-stream", ignoreCase = true) == true
    return isAllowed && hasLifetime && head.status !in UNSTORED_STATUSES && "*" !in variedNames(head) && !isEventStream
}

/** §3.1. */
internal fun storablePart(head: ReceivedHead): ReceivedHead {
    val hopByHop = head.headers.elements("Connection").map { it.lowercase() }
    return head.with(head.headers.without { isConnectionSpecific(it) || it in UNSTORED_FIELDS || it in hopByHop })
}

/** §3.2. The old date and age go in any case, since the new age is counted from the [update]. */
internal fun updated(stored: ReceivedHead, update: ReceivedHead): ReceivedHead {
    val news = storablePart(update).headers.without { it in FIELDS_OF_BODY }
    return stored.with(stored.headers.without { it in news || it == "age" || it == "date" }.plus(news))
}

/** §4.3.1. Null if [stored] has no validator. */
internal fun conditionsFor(stored: ReceivedHead): Headers? {
    val tag = stored.headers.only("ETag")?.let { listOf("If-None-Match", it) }
    val date = stored.headers.only("Last-Modified")?.let { listOf("If-Modified-Since", it) }
    return if (tag == null && date == null) null else Headers(tag.orEmpty() + date.orEmpty())
}

/** §4.3.4: whether a 304 is about the response that is stored. A server may weaken a tag, as when it compresses. */
internal fun confirms(notModified: ReceivedHead, stored: ReceivedHead): Boolean =
    listOf(notModified, stored).mapNotNull { it.headers.only("ETag")?.removePrefix("W/") }.distinct().size <= 1

/** §4.3.5: whether the answer to a HEAD describes the body that is stored. */
internal fun describes(head: ReceivedHead, stored: StoredResponse): Boolean = head.status == stored.head.status &&
    listOf("ETag", "Last-Modified").all { it !in head.headers || head.headers[it] == stored.head.headers[it] } &&
    head.headers["Content-Length"].let { it == null || it.toLongOrNull() == stored.body.length }

/** §4.4: what a successful unsafe request has outdated. No origin can name another's URLs. */
internal fun outdatedBy(url: Url, headers: Headers): List<Url> = listOf("Location", "Content-Location")
    .mapNotNull { name -> headers[name]?.let { runCatching { url.resolveLocation(it) }.getOrNull() } }
    .filter { it.origin == url.origin } + url

internal fun ReceivedHead.with(headers: Headers): ReceivedHead = ReceivedHead(version, status, reason, headers)

private fun Headers.plus(more: Headers) = newBuilder().addAll(more).build()

private fun Headers.without(isDropped: (lowerCaseName: String) -> Boolean) =
    Headers(filterNot { isDropped(it.name.lowercase()) }.flatMap { listOf(it.name, it.value) })

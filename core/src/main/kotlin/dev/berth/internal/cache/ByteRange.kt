package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import dev.berth.message.Headers
import dev.berth.message.reasonPhrase

private val ONE_RANGE = Regex("""bytes=(\d{0,18})-(\d{0,18})""", RegexOption.IGNORE_CASE)

/**
 * The part of [stored]'s body that a request with [headers] wants (RFC 9110 §14.1.2). Null leaves several ranges, and
 * one that cannot be satisfied, to the server.
 */
internal fun wantedRange(headers: Headers, stored: StoredResponse): LongRange? {
    val size = stored.body.length
    val field = headers.joined("Range") ?: return 0 until size
    val (first, last) = ONE_RANGE.matchEntire(field)?.groupValues?.drop(1)?.map { it.toLongOrNull() } ?: return null
    val range = when (first) {
        null -> maxOf(0, size - (last ?: 0)) until size
        else -> first..minOf(last ?: size, size - 1)
    }
    return range.takeIf { !it.isEmpty() && stored.head.status == 200 }
}

/** [whole] as the head of a 206 for [range] of its [size] bytes (RFC 9110 §15.3.7). */
internal fun partialHead(whole: ReceivedHead, range: LongRange, size: Long): ReceivedHead {
    val headers = whole.headers.newBuilder()
        .set("Content-Range", "bytes ${range.first}-${range.last}/$size")
        .set("Content-Length", "${range.last - range.first + 1}")
    return ReceivedHead(whole.version, 206, reasonPhrase(206).orEmpty(), headers.build())
}

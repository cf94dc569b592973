package dev.berth.internal.body

import dev.berth.internal.charset.PRESCAN_BYTES
import dev.berth.internal.http.Fault
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.summary
import dev.berth.message.BodyParser
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead

private const val SHOWN_TEXT = 100
private const val SHOWN_REASON = 200

/** Parses [text], which is [what] of this response, and gives [fail] a fault that says what the server sent. */
internal inline fun <T> ResponseHead.parseOrExplain(
    parser: BodyParser<T>,
    text: String,
    what: () -> String,
    fail: (Fault) -> Nothing,
): T = try {
    parser.parse(text)
} catch (cause: Exception) {
    fail(parsingFault(what(), parser.quotable(text), shortReason(cause), cause))
} catch (cause: StackOverflowError) {
    fail(parsingFault(what(), parser.quotable(text), "It is nested too deeply", cause))
}

/** A codec names the place of a fault, so the text, which may hold secrets, need not be shown. */
internal fun BodyParser<*>.quotable(text: String): String? = text.takeUnless { this is CodecParser<*> }

internal fun ResponseHead.parsingFault(what: String, text: String?, reason: String, cause: Throwable): Fault {
    val type = contentType?.let { "content type ${it.essence.take(SHOWN_TEXT)}" } ?: "no content type"
    val start = text?.let { ", and ${describeStart(it)}" }.orEmpty()
    val message = "Could not decode $what, which came with status $status and $type$start: $reason"
    return Fault(HttpException.Kind.DECODING, message, cause)
}

private fun describeStart(text: String): String {
    val words = text.trimStart().take(PRESCAN_BYTES).split(Regex("[\\s\u2028\u2029]+")).joinToString(" ").trim()
    return if (words.isEmpty()) "is empty" else "starts ${excerpt(words, SHOWN_TEXT)}"
}

/** Parsers tend to quote their input after the first line. */
internal fun shortReason(failure: Throwable): String =
    excerpt(failure.summary.lineSequence().first(), SHOWN_REASON).removeSurrounding("\"")

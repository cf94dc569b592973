package dev.berth.internal.download

import dev.berth.internal.bytes.toHex
import dev.berth.message.Headers
import dev.berth.message.ResponseHead
import dev.berth.message.Url
import dev.berth.message.parseHttpDate
import kotlinx.serialization.Serializable
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.JsonPrimitive
import kotlinx.serialization.json.intOrNull
import java.io.IOException
import java.security.MessageDigest

/** What a partial file is the start of. It is stored as JSON, with URLs only as hashes, since they may hold secrets. */
@Serializable
internal data class ResumeRecord(
    val version: Int,
    /** SHA-256 of the URL asked for. */
    val url: String,
    /** SHA-256 of the origin and path that answered. Validators mean nothing across resources. */
    val source: String,
    /** A strong `ETag`, or a `Last-Modified` date: the value for `If-Range`. */
    val validator: String,
    val size: Long?,
    val contentEncoding: String?,
    val lastModified: String?,
) {
    /** In ASCII, since UTF-8 has no form for the escapes that stand for a validator's other bytes. */
    fun encode(): String = Json.encodeToString(serializer(), this).map { character ->
        if (character.code < 0x80) "$character" else "\\u%04x".format(character.code)
    }.joinToString("", postfix = "\n")

    /** The command of version 0.1.0 escaped the apostrophes in a query. */
    fun isFor(asked: Url): Boolean =
        url == hashOf(asked) || url == hashOf(asked.newBuilder().queryAsIs(asked.query?.replace("'", "%27")).build())

    /** Whether the 206 [head] is of the same representation. One that repeats no validator has passed `If-Range`. */
    fun isContinuedBy(head: ResponseHead, range: ContentRange): Boolean {
        val shown = head.headers[if (validator.startsWith('"')) "ETag" else "Last-Modified"]
        return (shown ?: validator) == validator && source == sourceOf(head) && (size ?: range.size) == range.size &&
            (head.headers.joined("Content-Encoding") ?: contentEncoding) == contentEncoding
    }

    companion object {
        private const val VERSION = 1

        /** Null if [head] has no strong validator (RFC 9110 §13.1.5), so that nothing could be resumed safely. */
        fun of(url: Url, head: ResponseHead, size: Long?): ResumeRecord? {
            val headers = head.headers
            val tag = headers["ETag"]
            val validator = if (tag != null) tag.takeIf { it.startsWith('"') } else strongDate(headers)
            val coding = headers.joined("Content-Encoding")
            return validator?.let {
                ResumeRecord(VERSION, hashOf(url), sourceOf(head), it, size, coding, headers["Last-Modified"])
            }
        }

        /** Null if [text] is damaged. A record of a later format is refused, so that its data is not thrown away. */
        fun decode(text: String): ResumeRecord? {
            val fields = runCatching { Json.parseToJsonElement(text) }.getOrNull() as? JsonObject ?: return null
            val version = (fields["version"] as? JsonPrimitive)?.intOrNull ?: return null
            if (version > VERSION) throw IOException("its resume record has format $version, from a later Berth")
            return runCatching { Json.decodeFromJsonElement(serializer(), fields) }.getOrNull()
                ?.takeIf { record -> record.validator.none { it.isISOControl() } }
        }

        fun hashOf(url: Url): String = sha256("${url.origin}${url.target}")

        private fun sourceOf(head: ResponseHead) = sha256("${head.url.origin}${head.url.path}")

        /** RFC 9110 §8.8.2.2: a file sent in the second it was changed may change again under the same date. */
        private fun strongDate(headers: Headers): String? = headers["Last-Modified"]?.takeIf { text ->
            val modified = parseHttpDate(text)
            val sent = headers["Date"]?.let(::parseHttpDate)
            modified != null && sent != null && modified < sent
        }
    }
}

internal fun sha256(text: String): String = MessageDigest.getInstance("SHA-256").digest(text.toByteArray()).toHex()

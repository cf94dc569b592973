package dev.berth.internal.body

import dev.berth.internal.settings.CallOptions
import dev.berth.message.BodyParser
import dev.berth.message.JsonCodec
import dev.berth.message.RequestBody
import dev.berth.message.Response
import dev.berth.message.ResponseHead
import java.io.IOException
import java.lang.reflect.Type

private const val NUL: Byte = 0

/** A value that is encoded once its call begins, since only then is the client's codec known. */
internal class CodecBody(private val value: Any?) : RequestBody("application/json") {
    override val isInMemory: Boolean get() = true

    override fun under(options: CallOptions): RequestBody {
        val codec = options.requireCodec()
        return try {
            BytesBody(codec.encode(value).toByteArray(), contentType)
        } catch (cause: Exception) {
            throw IllegalArgumentException("The value cannot be written as JSON", cause)
        }
    }

    override suspend fun open(): Content = under(CallOptions.DEFAULT).open()
}

/** Reads a [type] with the codec of the call that [head] answers. */
internal class CodecParser<T : Any>(head: ResponseHead, private val type: Type) : BodyParser<T> {
    private val codec = head.request.options.requireCodec()

    @Suppress("UNCHECKED_CAST") // The public functions tie T to the type.
    override fun parse(text: String): T {
        if (text.isBlank()) throw IOException("It is empty")
        return codec.decode(text, type) as T? ?: throw IOException("It is null")
    }
}

internal fun <T : Any> Response.decodeJson(type: Type): T =
    parseOrExplain(CodecParser<T>(this, type), jsonText(), { "the body" }) { throw failure(it) }

/** JSON starts in ASCII and has no NUL, so one in the first two bytes gives UTF-16 away (RFC 4627 §3). */
private fun Response.jsonText(): String {
    val body = bytes()
    val isUtf16 = body.size > 1 && (body[0] == NUL) != (body[1] == NUL)
    if (!isUtf16) return text()
    return text(if (body[0] == NUL) Charsets.UTF_16BE else Charsets.UTF_16LE)
}

private fun CallOptions.requireCodec(): JsonCodec = checkNotNull(given.jsonCodec) {
    "The client has no jsonCodec. Add dev.berth:berth-jackson and set jsonCodec(Jackson2Codec.of(mapper)) or " +
        "jsonCodec(Jackson3Codec.of(mapper)), or set a JsonCodec of your own"
}

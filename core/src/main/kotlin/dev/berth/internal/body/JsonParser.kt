package dev.berth.internal.body

import dev.berth.message.BodyParser
import kotlinx.serialization.DeserializationStrategy
import kotlinx.serialization.SerializationException
import kotlinx.serialization.json.Json

/** A class of its own, so that a client that reads no JSON never loads the library. */
internal class JsonParser<T>(private val json: Json, private val deserializer: DeserializationStrategy<T>) :
    BodyParser<T> {
    override fun parse(text: String): T = try {
        json.decodeFromString(deserializer, text)
    } catch (failure: SerializationException) {
        throw withoutInput(failure)
    }

    /** The library's message quotes the input, which would reach a log with the stack trace. */
    private fun withoutInput(failure: SerializationException): SerializationException {
        val reason = shortReason(failure)
        if (reason == failure.message) return failure
        return SerializationException(reason).also { it.stackTrace = failure.stackTrace }
    }
}

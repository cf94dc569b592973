package dev.berth.internal.engine

import dev.berth.internal.body.BodySource
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.message.tell

/** [response], whose body comes from no attempt, under this call's deadline and closed with it. */
internal fun Call.supervised(response: StreamedResponse): StreamedResponse {
    val source = response.body.source.also(::own)
    val timed = object : BodySource by source {
        override suspend fun read(into: ByteArray, offset: Int, length: Int): Int =
            withinDeadline { source.read(into, offset, length) }
    }
    return StreamedResponse(response, timed)
}

/** This source, telling the progress listener of [request] as an attempt would. */
internal fun BodySource.withProgressOf(request: Request): BodySource {
    val listener = request.options.onDownloadProgress ?: return this
    val source = this
    return object : BodySource by source {
        private var total = 0L

        override suspend fun read(into: ByteArray, offset: Int, length: Int): Int =
            source.read(into, offset, length).also { count ->
                if (count > 0) {
                    total += count
                    listener.tell(total, source.length)
                }
            }
    }
}

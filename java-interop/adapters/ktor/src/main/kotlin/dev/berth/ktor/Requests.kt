package dev.berth.ktor

import dev.berth.message.ByteSink
import dev.berth.message.Request
import io.ktor.client.call.UnsupportedContentTypeException
import io.ktor.client.engine.mergeHeaders
import io.ktor.client.plugins.HttpTimeoutCapability
import io.ktor.client.plugins.HttpTimeoutConfig
import io.ktor.client.request.HttpRequestData
import io.ktor.http.HttpHeaders
import io.ktor.http.URLBuilder
import io.ktor.http.Url
import io.ktor.http.content.OutgoingContent
import io.ktor.http.isWebsocket
import io.ktor.utils.io.ByteChannel
import io.ktor.utils.io.InternalAPI
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

@OptIn(InternalAPI::class)
internal fun HttpRequestData.toBerthRequest(): Request {
    val request = Request(url.toBerthUrl(), method.value).newBuilder()
    var length: Long? = null
    mergeHeaders(headers, body) { name, value ->
        val isLength = name.equals(HttpHeaders.ContentLength, ignoreCase = true)
        if (isLength) length = value.toLong() else request.addHeader(name, value)
    }
    request.carry(body, length)
    getCapabilityOrNull(HttpTimeoutCapability)?.let(request::limitBy)
    return request.build()
}

/** Ktor's engines send no credentials from a URL. A WebSocket's handshake is plain HTTP (RFC 6455 §4.1). */
private fun Url.toBerthUrl(): String {
    val text = if (encodedUser == null) toString() else withoutCredentials()
    return if (protocol.isWebsocket()) text.replaceFirst("ws", "http") else text
}

private fun Url.withoutCredentials(): String = URLBuilder(this).apply {
    user = null
    password = null
}.buildString()

/** The plugin enforces the request timeout itself. Its `INFINITE_TIMEOUT_MS` comes out as an infinite duration. */
private fun Request.Builder.limitBy(timeouts: HttpTimeoutConfig) {
    connectTimeout = timeouts.connectTimeoutMillis?.milliseconds
    readTimeout = timeouts.socketTimeoutMillis?.milliseconds
    writeTimeout = readTimeout
    // A caller who gives the request two minutes must not be cut off sooner by Berth's limit on silence.
    if (readTimeout == null && timeouts.requestTimeoutMillis != null) headTimeout = Duration.INFINITE
}

/** The type is among the headers already. Ktor does not say whether a stream can be sent twice, so none is. */
private fun Request.Builder.carry(content: OutgoingContent, length: Long?): Unit = when (content) {
    is OutgoingContent.NoContent -> Unit
    is OutgoingContent.ByteArrayContent -> body(content.bytes(), contentType = null)
    is OutgoingContent.ReadChannelContent -> writeBody(null, length) { content.readFrom().drainTo(it, length) }
    is OutgoingContent.WriteChannelContent -> writeBody(null, length) { content.sendTo(it, length) }
    is OutgoingContent.ContentWrapper -> carry(content.delegate(), length)
    is OutgoingContent.ProtocolUpgrade -> throw UnsupportedContentTypeException(content)
}

private suspend fun OutgoingContent.WriteChannelContent.sendTo(sink: ByteSink, length: Long?) = coroutineScope {
    val channel = ByteChannel()
    launch {
        try {
            writeTo(channel)
            channel.flushAndClose()
        } catch (failure: Throwable) {
            // A writer's own timeout is a cancellation, which would not reach the reader by way of the scope.
            channel.cancel(failure)
            throw failure
        }
    }
    channel.drainTo(sink, length)
}

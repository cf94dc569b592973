package dev.berth.ktor

import dev.berth.ClientSettings
import dev.berth.HttpClient
import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.message.ProxyChooser
import dev.berth.message.ProxyServer
import dev.berth.message.StreamedResponse
import io.ktor.client.engine.HttpClientEngineBase
import io.ktor.client.engine.HttpClientEngineCapability
import io.ktor.client.engine.callContext
import io.ktor.client.plugins.HttpTimeoutCapability
import io.ktor.client.plugins.sse.SSECapability
import io.ktor.client.plugins.websocket.WebSocketCapability
import io.ktor.client.plugins.websocket.WebSocketExtensionsCapability
import io.ktor.client.request.ClientUpgradeContent
import io.ktor.client.request.HttpRequestData
import io.ktor.client.request.HttpResponseData
import io.ktor.client.request.ResponseAdapterAttributeKey
import io.ktor.util.date.GMTDate
import io.ktor.utils.io.InternalAPI
import kotlinx.coroutines.job
import java.net.InetSocketAddress
import java.net.Proxy
import java.util.concurrent.atomic.AtomicInteger

/** As in Ktor's CIO engine. */
private const val PIPELINE_DEPTH = 20

/** The dispatcher stays Ktor's: it runs the user's code, which may block, so Berth's I/O threads cannot stand in. */
@OptIn(InternalAPI::class)
internal class BerthEngine(override val config: BerthConfig) : HttpClientEngineBase("ktor-berth") {
    /** Closing a derived client leaves the user's own alone. */
    private val client = config.client?.derive { follow(config) } ?: HttpClient { follow(config) }

    /** The calls in flight, and the engine itself until it is closed: Ktor's `close` lets calls finish. */
    private val users = AtomicInteger(1)

    override val supportedCapabilities: Set<HttpClientEngineCapability<*>> =
        setOf(HttpTimeoutCapability, WebSocketCapability, WebSocketExtensionsCapability, SSECapability)

    init {
        coroutineContext.job.invokeOnCompletion { leave() }
    }

    override suspend fun execute(data: HttpRequestData): HttpResponseData {
        val context = callContext()
        val requestTime = GMTDate()
        val response = open(data)
        val release = {
            response.close()
            leave()
        }
        val status = response.ktorStatus
        val headers = KtorHeaders(response.headers)
        val body = response.upgraded?.let { WebSocketConnection(it, data, context).start(release) } ?: run {
            val channel = response.bodyChannel(context, release)
            // This is how the SSE plugin makes a session of the channel.
            val adapter = data.attributes.getOrNull(ResponseAdapterAttributeKey)
            adapter?.adapt(data, status, headers, channel, data.body, context) ?: channel
        }
        return HttpResponseData(status, requestTime, headers, response.ktorVersion, body, context)
    }

    /** Unless this fails, the caller must close the response and [leave]. */
    private suspend fun open(data: HttpRequestData): StreamedResponse {
        users.incrementAndGet()
        var response: StreamedResponse? = null
        try {
            response = send(data)
            if (response.upgraded != null) (data.body as? ClientUpgradeContent)?.verify(KtorHeaders(response.headers))
            return response
        } catch (failure: Throwable) {
            response?.close()
            leave()
            throw failure
        }
    }

    private suspend fun send(data: HttpRequestData): StreamedResponse = try {
        client.openStream(data.toBerthRequest())
    } catch (failure: HttpException) {
        throw failure.toKtorFailure()
    }

    private fun leave() {
        if (users.decrementAndGet() == 0) client.close()
    }
}

private fun ClientSettings.follow(config: BerthConfig) {
    followRedirects = false
    decompress = false
    forgiveUnreadBodies()
    if (config.pipelining) pipelineDepth = pipelineDepth ?: PIPELINE_DEPTH
    config.proxy?.let { proxy = it.toChooser() }
}

private fun Proxy.toChooser(): ProxyChooser {
    if (type() == Proxy.Type.DIRECT) return DIRECT
    val address = address() as InetSocketAddress
    val scheme = if (type() == Proxy.Type.SOCKS) "socks5" else "http"
    val host = address.hostString.removeSurrounding("[", "]").let { if (':' in it) "[$it]" else it }
    return ProxyServer("$scheme://$host:${address.port}")
}

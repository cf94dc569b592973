package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Workload
import org.apache.hc.client5.http.async.methods.SimpleHttpRequest
import org.apache.hc.client5.http.async.methods.SimpleHttpResponse
import org.apache.hc.client5.http.impl.async.CloseableHttpAsyncClient
import org.apache.hc.client5.http.impl.async.HttpAsyncClients
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManagerBuilder
import org.apache.hc.core5.concurrent.FutureCallback
import org.apache.hc.core5.http.ContentType
import org.apache.hc.core5.http.Method
import org.apache.hc.core5.http.config.Http1Config
import org.apache.hc.core5.http2.config.H2Config
import org.apache.hc.core5.io.CloseMode
import org.apache.hc.core5.pool.PoolConcurrencyPolicy
import org.apache.hc.core5.reactor.IOReactorConfig
import java.net.URI
import java.util.concurrent.CancellationException

/** Apache's minimal async clients, which have no chain of redirects, cookies or retries to pay for. */
internal class ApacheClient(workload: Workload, url: String) : Client {
    private val uri = URI(url)
    private val upload = workload.upload()
    private val client: CloseableHttpAsyncClient = if (workload.isHttp2) {
        HttpAsyncClients.createHttp2Minimal(H2Config.DEFAULT, IOReactorConfig.DEFAULT)
    } else {
        val pool = PoolingAsyncClientConnectionManagerBuilder.create()
            .setPoolConcurrencyPolicy(PoolConcurrencyPolicy.LAX)
            .setMaxConnPerRoute(workload.connections)
            .setMaxConnTotal(workload.connections)
            .build()
        val http1 = Http1Config.custom().apply { workload.largeBuffer?.let(::setBufferSize) }.build()
        HttpAsyncClients.createMinimal(H2Config.DEFAULT, http1, IOReactorConfig.DEFAULT, pool)
    }

    init {
        client.start()
    }

    override fun launch(caller: Caller) = Calls(caller).next()

    override fun close() = client.close(CloseMode.GRACEFUL)

    private inner class Calls(private val caller: Caller) : FutureCallback<SimpleHttpResponse> {
        fun next() {
            if (!caller.begin()) return
            val request = SimpleHttpRequest(if (upload == null) Method.GET else Method.POST, uri)
            if (upload != null) request.setBody(upload, ContentType.APPLICATION_OCTET_STREAM)
            client.execute(request, this)
        }

        override fun completed(response: SimpleHttpResponse) {
            caller.end(response.code, response.bodyBytes ?: ByteArray(0))
            next()
        }

        override fun failed(cause: Exception) = caller.fail(cause)

        override fun cancelled() = caller.fail(CancellationException("The call was cancelled"))
    }
}

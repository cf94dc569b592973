package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.HoldingClient
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.Workload
import io.vertx.core.Future
import io.vertx.core.VerticleBase
import io.vertx.core.Vertx
import io.vertx.core.VertxOptions
import io.vertx.core.buffer.Buffer
import io.vertx.core.http.HttpClient
import io.vertx.core.http.HttpClientOptions
import io.vertx.core.http.HttpMethod
import io.vertx.core.http.HttpVersion
import io.vertx.core.http.PoolOptions
import io.vertx.core.http.RequestOptions

/** Vert.x's core client. Each event loop has its own callers and pool, so that no call changes threads. */
internal class VertxClient(workload: Workload, url: String, eventLoops: Int) : HoldingClient {
    private val upload = workload.upload()?.let { Buffer.buffer(it) }
    private val request =
        RequestOptions().setAbsoluteURI(url).setMethod(if (upload == null) HttpMethod.GET else HttpMethod.POST)
    private val options = HttpClientOptions().apply {
        keepAliveTimeout = KEEP_IDLE_SECONDS
        http2KeepAliveTimeout = KEEP_IDLE_SECONDS
        if (workload.isHttp2) setProtocolVersion(HttpVersion.HTTP_2).setUseAlpn(true)
        workload.largeBuffer?.let(::setMaxChunkSize)
    }
    private val runtime = Vertx.vertx(VertxOptions().setPreferNativeTransport(true))
    private val loops = (0 until workload.connections).groupBy { it % eventLoops }.values.map { connections ->
        Loop(maxOf(connections.size, workload.heldCalls)).also { runtime.deployVerticle(it).await() }
    }

    override fun launch(caller: Caller) = loops[caller.index % loops.size].launch(caller)

    override fun hold(url: String) = loops.first().hold(url)

    override fun close() {
        runtime.close().await()
    }

    private inner class Loop(private val connections: Int) : VerticleBase() {
        private lateinit var client: HttpClient

        override fun start(): Future<*> {
            client = vertx.createHttpClient(options, PoolOptions().setHttp1MaxSize(connections))
            return super.start()
        }

        fun launch(caller: Caller) = context.runOnContext { next(caller) }

        fun hold(url: String) = context.runOnContext {
            client.request(RequestOptions().setAbsoluteURI(url)).compose { it.send() }
        }

        private fun next(caller: Caller) {
            if (!caller.begin()) return
            client.request(request)
                .compose { if (upload == null) it.send() else it.send(upload) }
                .compose { response -> response.body().map { caller.end(response.statusCode(), it.bytes) } }
                .onComplete { result -> if (result.succeeded()) next(caller) else caller.fail(result.cause()) }
        }
    }
}

package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Scenario
import io.vertx.core.Future
import io.vertx.core.VerticleBase
import io.vertx.core.Vertx
import io.vertx.core.VertxOptions
import io.vertx.core.http.HttpClient
import io.vertx.core.http.PoolOptions
import io.vertx.core.http.RequestOptions

/** Vert.x's core client. Each event loop has its own callers and pool, so that no call changes threads. */
internal class VertxClient(scenario: Scenario, url: String, eventLoops: Int) : Client {
    private val request = RequestOptions().setAbsoluteURI(url)
    private val loops = Vertx.vertx(VertxOptions().setPreferNativeTransport(true)).let { vertx ->
        (0 until scenario.callers).groupBy { it % eventLoops }.values.map { callers ->
            Loop(callers.size).also { vertx.deployVerticle(it).await() }
        }
    }

    override fun launch(caller: Caller) = loops[caller.index % loops.size].launch(caller)

    private inner class Loop(private val connections: Int) : VerticleBase() {
        private lateinit var client: HttpClient

        override fun start(): Future<*> {
            client = vertx.createHttpClient(PoolOptions().setHttp1MaxSize(connections))
            return super.start()
        }

        fun launch(caller: Caller) = context.runOnContext { next(caller) }

        private fun next(caller: Caller) {
            if (!caller.begin()) return
            client.request(request)
                .compose { it.send() }
                .compose { response -> response.body().map { caller.end(response.statusCode(), it.bytes) } }
                .onComplete { result -> if (result.succeeded()) next(caller) else caller.fail(result.cause()) }
        }
    }
}

package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.PATIENCE
import dev.berth.bench.Workload
import io.ktor.client.HttpClient
import io.ktor.client.engine.cio.CIO
import io.ktor.client.engine.cio.endpoint
import io.ktor.client.request.get
import io.ktor.client.request.head
import io.ktor.client.statement.bodyAsBytes
import io.ktor.http.Url
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancel
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeoutOrNull

/** Ktor's CIO engine, with a coroutine a caller. */
internal class KtorClient(workload: Workload, url: String) : Client {
    private val url = Url(url)
    private val scope = CoroutineScope(Dispatchers.Default)
    private val client = HttpClient(CIO) {
        engine {
            // It reuses connections only in a pipeline, here one with room for a single request.
            pipelining = workload.reusesConnections
            maxConnectionsCount = workload.connections
            requestTimeout = 0
            endpoint {
                pipelineMaxSize = 1
                maxConnectionsPerRoute = workload.connections
                keepAliveTime = KEEP_IDLE_SECONDS * 1000L
                // It drops a host's connections after twice this time without a call.
                connectTimeout = KEEP_IDLE_SECONDS * 1000L
            }
        }
    }

    // A busy connection also takes the next waiting call, so only a surplus of calls makes it open them all.
    init {
        if (workload.reusesConnections) {
            repeat(2) {
                runBlocking { withTimeoutOrNull(PATIENCE / 3) { burst(4 * workload.connections) } }
            }
        }
    }

    override fun launch(caller: Caller) {
        scope.launch {
            caller.loop {
                val response = client.get(url)
                caller.end(response.status.value, response.bodyAsBytes())
            }
        }
    }

    override fun close() {
        client.close()
        client.engine.coroutineContext.cancel()
    }

    private suspend fun burst(calls: Int) = coroutineScope { repeat(calls) { launch { client.head(url) } } }
}

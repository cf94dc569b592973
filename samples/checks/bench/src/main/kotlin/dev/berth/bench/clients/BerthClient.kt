package dev.berth.bench.clients

import dev.berth.HttpClient
import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.Workload
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.seconds

/** Berth as people use it: default timeouts and chain, a URL string a call, a coroutine a caller. */
internal class BerthClient(workload: Workload, private val url: String, callers: (HttpClient) -> CoroutineDispatcher) :
    Client {
    private val upload = workload.upload()
    private val client = HttpClient {
        slotsPerHost = workload.callsInFlight
        pipelineDepth = workload.pipelineDepth
        maxIdleTime = KEEP_IDLE_SECONDS.seconds
    }
    private val scope = CoroutineScope(callers(client))

    override fun launch(caller: Caller) {
        scope.launch {
            caller.loop {
                val response = if (upload == null) client.get(url) else client.post(url) { body(upload) }
                caller.end(response.status, response.bytes())
            }
        }
    }

    override fun close() = client.close()
}

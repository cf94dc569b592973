package dev.berth.bench.clients

import dev.berth.HttpClient
import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Scenario
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.launch

/** Berth as people use it: default timeouts and chain, a URL string a call, a coroutine a caller. */
internal class BerthClient(scenario: Scenario, private val url: String) : Client {
    private val client = HttpClient { slotsPerHost = scenario.callers }
    private val scope = CoroutineScope(Dispatchers.Default)

    override fun launch(caller: Caller) {
        scope.launch {
            caller.loop {
                val response = client.get(url)
                caller.end(response.status, response.bytes())
            }
        }
    }
}

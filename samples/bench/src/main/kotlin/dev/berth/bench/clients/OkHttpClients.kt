package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Scenario
import okhttp3.Call
import okhttp3.Callback
import okhttp3.ConnectionPool
import okhttp3.Dispatcher
import okhttp3.OkHttpClient
import okhttp3.Request
import okhttp3.Response
import java.io.IOException
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit.MINUTES

/** OkHttp's `enqueue`, with each callback starting its caller's next call. */
internal class OkHttpAsyncClient(scenario: Scenario, url: String) : Client {
    private val client = okHttp(scenario)
    private val request = Request.Builder().url(url).build()

    override fun launch(caller: Caller) = Calls(caller).next()

    private inner class Calls(private val caller: Caller) : Callback {
        fun next() {
            if (caller.begin()) client.newCall(request).enqueue(this)
        }

        override fun onResponse(call: Call, response: Response) {
            runCatching { caller.end(response) }.onFailure(caller::fail)
            next()
        }

        override fun onFailure(call: Call, e: IOException) = caller.fail(e)
    }
}

/** OkHttp's `execute`, with a thread a caller. */
internal class OkHttpBlockingClient(scenario: Scenario, url: String) : Client {
    private val client = okHttp(scenario)
    private val request = Request.Builder().url(url).build()
    private val threads = Executors.newFixedThreadPool(scenario.callers)

    override fun launch(caller: Caller) = threads.execute {
        caller.loop { caller.end(client.newCall(request).execute()) }
    }
}

private fun okHttp(scenario: Scenario): OkHttpClient {
    val dispatcher = Dispatcher().apply {
        maxRequests = scenario.callers
        maxRequestsPerHost = scenario.callers
    }
    return OkHttpClient.Builder()
        .dispatcher(dispatcher)
        .connectionPool(ConnectionPool(scenario.callers, 5, MINUTES))
        .build()
}

private fun Caller.end(response: Response) = end(response.code, response.use { it.body.bytes() })

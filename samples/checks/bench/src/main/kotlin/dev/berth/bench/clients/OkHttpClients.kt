package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.Workload
import okhttp3.Call
import okhttp3.Callback
import okhttp3.ConnectionPool
import okhttp3.Dispatcher
import okhttp3.OkHttpClient
import okhttp3.Request
import okhttp3.RequestBody.Companion.toRequestBody
import okhttp3.Response
import java.io.IOException
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit.SECONDS
import java.util.concurrent.atomic.LongAdder

/** OkHttp's `enqueue`, with each callback starting its caller's next call. */
internal class OkHttpAsyncClient(workload: Workload, url: String, private val client: OkHttpClient) : Client {
    private val request = request(workload, url)

    override fun launch(caller: Caller) = Calls(caller).next()

    override fun close() = client.close()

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
internal class OkHttpBlockingClient(workload: Workload, url: String, private val client: OkHttpClient) : Client {
    private val request = request(workload, url)
    private val threads = Executors.newFixedThreadPool(workload.callers)

    override fun launch(caller: Caller) = threads.execute {
        caller.loop { caller.end(client.newCall(request).execute()) }
    }

    override fun close() {
        threads.shutdown()
        client.close()
    }
}

internal fun okHttp(workload: Workload): OkHttpClient {
    // A call counts until its callback returns, so the one that the callback starts needs room beside it.
    val dispatcher = Dispatcher().apply {
        maxRequests = 2 * workload.callers
        maxRequestsPerHost = 2 * workload.callers
    }
    return OkHttpClient.Builder()
        .dispatcher(dispatcher)
        .connectionPool(ConnectionPool(workload.callers, KEEP_IDLE_SECONDS.toLong(), SECONDS))
        .apply { if (!workload.reusesConnections) readTimeout(KEEP_IDLE_SECONDS.toLong(), SECONDS) }
        .build()
}

/** As an app has it: one interceptor adds a token, one counts failures, and a network interceptor names the app. */
internal fun appOkHttp(workload: Workload): OkHttpClient {
    val failures = LongAdder()
    return okHttp(workload).newBuilder()
        .addInterceptor { it.proceed(it.request().newBuilder().header("Authorization", "Bearer token").build()) }
        .addInterceptor { chain -> chain.proceed(chain.request()).also { if (!it.isSuccessful) failures.increment() } }
        .addNetworkInterceptor { it.proceed(it.request().newBuilder().header("User-Agent", "app/1.0").build()) }
        .build()
}

private fun request(workload: Workload, url: String) =
    Request.Builder().url(url).apply { workload.upload()?.let { post(it.toRequestBody()) } }.build()

internal fun OkHttpClient.close() {
    dispatcher.executorService.shutdown()
    connectionPool.evictAll()
}

private fun Caller.end(response: Response) = end(response.code, response.use { it.body.bytes() })

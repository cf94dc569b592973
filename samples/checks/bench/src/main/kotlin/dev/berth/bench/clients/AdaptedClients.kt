package dev.berth.bench.clients

import dev.berth.HttpClient
import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.Workload
import dev.berth.futures.ClientBuilder
import dev.berth.futures.FutureClient
import dev.berth.jdk.BerthHttpClient
import dev.berth.ktor.Berth
import dev.berth.okhttp.BerthCallFactory
import dev.berth.okhttp.BerthOkHttp
import io.ktor.client.engine.okhttp.OkHttp
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsBytes
import io.ktor.http.Url
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.launch
import okhttp3.OkHttpClient
import okhttp3.ResponseBody
import org.springframework.http.client.JdkClientHttpRequestFactory
import org.springframework.web.client.RestClient
import retrofit2.Call
import retrofit2.Callback
import retrofit2.Response
import retrofit2.Retrofit
import retrofit2.http.GET
import java.net.URI
import java.util.concurrent.Executors
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toJavaDuration
import io.ktor.client.HttpClient as KtorHttpClient
import java.net.http.HttpClient as JdkHttpClient

/** Libraries and apps that make their calls through another client, each on its usual one and on Berth. */
internal val ADAPTED_CLIENTS = mapOf<String, (Workload, String) -> Client>(
    "retrofit-okhttp" to { workload, url -> okHttp(workload).let { RetrofitClient(url, it) { it.close() } } },
    "retrofit-berth" to { workload, url -> berth(workload).let { RetrofitClient(url, BerthCallFactory.of(it), it) } },
    "retrofit-okhttp-sync" to { workload, url ->
        okHttp(workload).let { BlockingClient(workload, { it.close() }, retrofitCall(url, it)) }
    },
    "retrofit-berth-sync" to { workload, url ->
        berth(workload).let { BlockingClient(workload, it, retrofitCall(url, BerthCallFactory.of(it))) }
    },
    "app-okhttp" to { workload, url -> OkHttpAsyncClient(workload, url, appOkHttp(workload)) },
    "app-moved" to { workload, url -> OkHttpAsyncClient(workload, url, moved(workload)) },
    "app-okhttp-sync" to { workload, url -> OkHttpBlockingClient(workload, url, appOkHttp(workload)) },
    "app-moved-sync" to { workload, url -> OkHttpBlockingClient(workload, url, moved(workload)) },
    "rest-client-jdk" to { workload, url -> restClientOnJdk(workload, url, JdkHttpClient.newBuilder()) },
    "rest-client-jdk-direct" to { workload, url ->
        restClientOnJdk(workload, url, JdkHttpClient.newBuilder().executor(Runnable::run))
    },
    "rest-client-berth" to { workload, url ->
        berth(workload).let { BlockingClient(workload, it, restClientCall(url, BerthHttpClient.of(it))) }
    },
    "ktor-okhttp" to { workload, url ->
        val okHttp = okHttp(workload)
        KtorOverEngine(url, KtorHttpClient(OkHttp) { engine { config { sharing(okHttp) } } }) { okHttp.close() }
    },
    "ktor-berth" to { workload, url ->
        val berth = HttpClient {
            slotsPerHost = workload.callsInFlight
            maxIdleTime = KEEP_IDLE_SECONDS.seconds
        }
        KtorOverEngine(url, KtorHttpClient(Berth) { engine { client = berth } }, berth)
    },
)

internal fun berthBuilder(workload: Workload): ClientBuilder =
    FutureClient.builder().slotsPerHost(workload.callsInFlight).maxIdleTime(KEEP_IDLE_SECONDS.seconds.toJavaDuration())

private fun berth(workload: Workload) = berthBuilder(workload).build()

private fun moved(workload: Workload) = BerthOkHttp.from(appOkHttp(workload))

private fun OkHttpClient.Builder.sharing(other: OkHttpClient) =
    dispatcher(other.dispatcher).connectionPool(other.connectionPool)

/** A thread for each caller, which makes one [call] after another. */
internal class BlockingClient(
    workload: Workload,
    private val resources: AutoCloseable,
    private val call: (Caller) -> Unit,
) : Client {
    private val threads = Executors.newFixedThreadPool(workload.callers)

    override fun launch(caller: Caller) = threads.execute { caller.loop { call(caller) } }

    override fun close() {
        threads.shutdown()
        resources.close()
    }
}

internal interface BodyService {
    @GET("/body")
    fun body(): Call<ResponseBody>
}

private fun service(url: String, calls: okhttp3.Call.Factory) =
    Retrofit.Builder().baseUrl("$url/").callFactory(calls).build().create(BodyService::class.java)

private fun Caller.end(response: Response<ResponseBody>) = end(response.code(), checkNotNull(response.body()).bytes())

private fun retrofitCall(url: String, calls: okhttp3.Call.Factory): (Caller) -> Unit {
    val service = service(url, calls)
    return { it.end(service.body().execute()) }
}

private fun restClientOnJdk(workload: Workload, url: String, builder: JdkHttpClient.Builder): Client {
    val jdk = builder.version(JdkHttpClient.Version.HTTP_1_1).build()
    return BlockingClient(workload, { (jdk as? AutoCloseable)?.close() }, restClientCall(url, jdk))
}

private fun restClientCall(url: String, client: JdkHttpClient): (Caller) -> Unit {
    val rest = RestClient.builder().requestFactory(JdkClientHttpRequestFactory(client)).build()
    val uri = URI(url)
    return { caller ->
        val response = rest.get().uri(uri).retrieve().toEntity(ByteArray::class.java)
        caller.end(response.statusCode.value(), checkNotNull(response.body))
    }
}

/** Retrofit's `enqueue`, with each callback starting its caller's next call. */
private class RetrofitClient(url: String, calls: okhttp3.Call.Factory, resources: AutoCloseable) :
    Client,
    AutoCloseable by resources {
    private val service = service(url, calls)

    override fun launch(caller: Caller) {
        if (caller.begin()) service.body().enqueue(Answer(caller))
    }

    private inner class Answer(private val caller: Caller) : Callback<ResponseBody> {
        override fun onResponse(call: Call<ResponseBody>, response: Response<ResponseBody>) {
            runCatching { caller.end(response) }.onFailure(caller::fail)
            launch(caller)
        }

        override fun onFailure(call: Call<ResponseBody>, failure: Throwable) = caller.fail(failure)
    }
}

private class KtorOverEngine(url: String, private val client: KtorHttpClient, private val below: AutoCloseable) :
    Client {
    private val url = Url(url)
    private val scope = CoroutineScope(Dispatchers.Default)

    override fun launch(caller: Caller) {
        scope.launch { caller.loop { client.get(url).let { caller.end(it.status.value, it.bodyAsBytes()) } } }
    }

    override fun close() = below.use { client.close() }
}

@file:JvmName("Main")

package consumer

import dev.berth.HttpClient
import dev.berth.jdk.BerthHttpClient
import dev.berth.ktor.Berth
import dev.berth.message.DIRECT
import dev.berth.micrometer.BerthObservations
import dev.berth.okhttp.BerthCallFactory
import dev.berth.okhttp.BerthOkHttp
import dev.berth.opentelemetry.BerthTelemetry
import io.ktor.client.plugins.websocket.WebSockets
import io.ktor.client.plugins.websocket.webSocket
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsText
import io.ktor.websocket.Frame
import io.ktor.websocket.readText
import io.micrometer.observation.ObservationRegistry
import io.opentelemetry.context.Context
import io.opentelemetry.sdk.OpenTelemetrySdk
import io.opentelemetry.sdk.trace.ReadWriteSpan
import io.opentelemetry.sdk.trace.ReadableSpan
import io.opentelemetry.sdk.trace.SdkTracerProvider
import io.opentelemetry.sdk.trace.SpanProcessor
import kotlinx.coroutines.runBlocking
import okhttp3.OkHttpClient
import okhttp3.Request
import java.net.Proxy
import java.net.URI
import java.net.http.HttpRequest
import java.net.http.HttpResponse.BodyHandlers
import java.util.concurrent.CountDownLatch
import java.util.concurrent.TimeUnit
import kotlin.io.path.Path
import kotlin.io.path.readText
import io.ktor.client.HttpClient as KtorClient

/** Calls through each adapter, and prints nothing unless a check fails. Takes the server's folder. */
fun main(args: Array<String>): Unit = runBlocking {
    val place = "127.0.0.1:${Path(args[0], "http-port").readText()}"
    val url = "http://$place/plain"
    HttpClient { proxy = DIRECT }.use { berth ->
        val hello = berth.get(url).text()
        val existing = OkHttpClient.Builder().proxy(Proxy.NO_PROXY).addNetworkInterceptor { it.proceed(it.request()) }
        for (calls in listOf(BerthCallFactory.of(berth), BerthOkHttp.from(existing.build(), berth))) {
            check(calls.newCall(Request.Builder().url(url).build()).execute().use { it.body.string() } == hello)
        }
        val request = HttpRequest.newBuilder(URI(url)).build()
        check(BerthHttpClient.of(berth).send(request, BodyHandlers.ofString()).body() == hello)
        checkKtor(berth, place, hello)
        checkTelemetry(berth, url)
    }
}

private suspend fun checkKtor(berth: HttpClient, place: String, hello: String) = KtorClient(Berth) {
    engine { client = berth }
    install(WebSockets)
}.use { ktor ->
    check(ktor.get("http://$place/plain").bodyAsText() == hello)
    ktor.webSocket("ws://$place/socket") {
        send(Frame.Text("hi"))
        check((incoming.receive() as Frame.Text).readText() == "hi")
    }
}

private suspend fun checkTelemetry(berth: HttpClient, url: String) {
    val observed = CountDownLatch(1)
    val traced = CountDownLatch(1)
    val observations = ObservationRegistry.create()
    observations.observationConfig().observationHandler { true }
        .observationFilter { context -> context.also { observed.countDown() } }
    val tracers = SdkTracerProvider.builder().addSpanProcessor(EndedSpans(traced)).build()
    berth.derive {
        BerthObservations(observations).installOn(this)
        BerthTelemetry(OpenTelemetrySdk.builder().setTracerProvider(tracers).build()).installOn(this)
    }.get(url)
    check(observed.await(30, TimeUnit.SECONDS) && traced.await(30, TimeUnit.SECONDS))
}

private class EndedSpans(private val ended: CountDownLatch) : SpanProcessor {
    override fun isStartRequired() = false

    override fun onStart(parent: Context, span: ReadWriteSpan) = Unit

    override fun isEndRequired() = true

    override fun onEnd(span: ReadableSpan) = ended.countDown()
}

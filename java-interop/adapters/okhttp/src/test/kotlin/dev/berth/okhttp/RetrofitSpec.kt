package dev.berth.okhttp

import dev.berth.cache.HttpCache
import dev.berth.event.CallEvent
import dev.berth.testing.EventLog
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import okhttp3.MultipartBody
import okhttp3.RequestBody.Companion.asRequestBody
import okhttp3.ResponseBody
import retrofit2.Call
import retrofit2.HttpException
import retrofit2.Invocation
import retrofit2.Response
import retrofit2.Retrofit
import retrofit2.await
import retrofit2.converter.scalars.ScalarsConverterFactory
import retrofit2.http.Body
import retrofit2.http.Field
import retrofit2.http.FormUrlEncoded
import retrofit2.http.GET
import retrofit2.http.HEAD
import retrofit2.http.HTTP
import retrofit2.http.Header
import retrofit2.http.Headers
import retrofit2.http.Multipart
import retrofit2.http.POST
import retrofit2.http.Part
import retrofit2.http.Path
import retrofit2.http.Query
import retrofit2.http.Streaming
import retrofit2.http.Url
import java.io.File
import java.io.InterruptedIOException
import java.net.UnknownHostException
import java.util.concurrent.TimeUnit.MILLISECONDS

interface Service {
    @GET("/")
    fun call(): Call<String>

    @GET("/")
    suspend fun text(): String

    @GET("/")
    suspend fun cached(@Header("Cache-Control") control: String): Response<String>

    @HEAD("/")
    suspend fun head(): Response<Unit>

    @GET("echo/{id}")
    suspend fun find(@Path("id") id: String, @Query("q") query: String): Response<String>

    @HTTP(method = "PURGE", path = "/echo/{id}/all?key=secret")
    suspend fun purge(@Path("id") id: String): Response<String>

    @GET
    suspend fun at(@Url url: String): String

    @POST("echo")
    @Headers("Content-Type: application/json")
    suspend fun post(@Body json: String): Response<String>

    @POST("echo")
    @FormUrlEncoded
    suspend fun form(@Field("name") name: String): String

    @POST("echo")
    @Multipart
    suspend fun upload(@Part("title") title: String, @Part file: MultipartBody.Part): String

    @GET("/")
    @Streaming
    suspend fun stream(): ResponseBody
}

class RetrofitSpec :
    FunSpec({
        val jetty = autoClose(JettyServer())

        onBoth("a Call is executed and enqueued, and a function suspends") {
            with(service(jetty.url())) {
                listOf(call().execute().body(), call().await(), text()) shouldBe List(3) { "hello" }
                head().code() shouldBe 200
            }
        }

        onBoth("the path, the query and the Invocation are kept") {
            val response = service(jetty.url()).find("a b", "c&d")
            response.headers()["Echo-Target"] shouldBe "/echo/a%20b?q=c%26d"
            response.raw().request.tag(Invocation::class.java)?.arguments() shouldBe listOf("a b", "c&d")
        }

        val log = EventLog()
        onBerth("a request has the path that its method declares as its template", { listeners += log }) {
            with(service(jetty.url())) {
                repeat(2) { find("$it", "query") }
                purge("3")
                post("[]")
                at(jetty.url())
            }
            text(jetty.url())
            log.events.filter { it.type == CallEvent.Type.CALL_STARTED }.map { it.request.pathTemplate } shouldBe
                listOf("/echo/{id}", "/echo/{id}", "/echo/{id}/all", "/echo", null, null)
        }

        onBoth("a body, a form and a multipart upload arrive") {
            val service = service(jetty.url())
            with(service.post("[1]")) {
                listOf(body(), headers()["Echo-Header-Content-Type"]) shouldBe listOf("[1]", "application/json")
            }
            service.form("é") shouldBe "name=%C3%A9"
            val file = File.createTempFile("upload", ".txt").apply { writeText("from a file") }
            val echoed = service.upload(
                "a title",
                MultipartBody.Part.createFormData("f", "f.txt", file.asRequestBody()),
            )
            file.delete()
            echoed shouldContain Regex("(?s)name=\"title\".*a title.*filename=\"f.txt\".*from a file")
        }

        onBoth("a streaming body is read before it has ended") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                service(server.url()).stream().use { it.source().readUtf8(5) shouldBe "hello" }
                server.awaitAllClosed()
            }
        }

        onBoth("an error has its body") {
            ScriptedServer.answering { respond(422, "too short", "Content-Type: text/plain") }.use { server ->
                with(service(server.url()).call().execute().errorBody()) {
                    listOf(this?.contentType()?.subtype, this?.string()) shouldBe listOf("plain", "too short")
                }
                val failure = shouldThrow<HttpException> { service(server.url()).text() }
                listOf(failure.code(), failure.response()?.errorBody()?.string()) shouldBe listOf(422, "too short")
            }
        }

        onBoth("a failure and a timeout keep their types") {
            shouldThrow<UnknownHostException> { service("http://nowhere.test/").text() }
            ScriptedServer { awaitEof() }.use { server ->
                val call = service(server.url()).call().apply { timeout().timeout(100, MILLISECONDS) }
                shouldThrow<InterruptedIOException>(call::execute).message shouldBe "timeout"
            }
        }

        onBerth("the client's cache answers when the server is gone", { cache(HttpCache.inMemory(99_999)) }) {
            val url = ScriptedServer.answering { respond(200, "kept", "Cache-Control: max-age=0") }.use { server ->
                server.url().also { service(it).text() shouldBe "kept" }
            }
            with(service(url).cached("only-if-cached, max-stale")) {
                listOf(body(), raw().cacheResponse?.code, raw().networkResponse) shouldBe listOf("kept", 200, null)
            }
            service(url).cached("stale-if-error=60").body() shouldBe "kept"
            service(url).cached("only-if-cached").code() shouldBe 504
        }

        onBoth("cancelling the coroutine closes the connection") {
            ScriptedServer.answering { awaitEof() }.use { server ->
                coroutineScope {
                    val job = launch { service(server.url()).text() }
                    server.awaitRequests(1)
                    job.cancelAndJoin()
                }
                server.awaitAllClosed()
                server.accepted shouldBe 1
            }
        }
    })

private fun Subject.service(url: String): Service = Retrofit.Builder().baseUrl(url).callFactory(calls)
    .addConverterFactory(ScalarsConverterFactory.create()).build().create(Service::class.java)

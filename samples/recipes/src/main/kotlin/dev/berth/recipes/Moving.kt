package dev.berth.recipes

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.message.HttpException
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import kotlin.time.Duration
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

fun withOkHttpTimes(): HttpClient = HttpClient {
    timeout = Duration.INFINITE
    readTimeout = 10.seconds
    writeTimeout = 10.seconds
    maxIdleTime = 5.minutes
}

suspend fun textUnlessSlow(client: HttpClient, url: String): String? = try {
    client.get(url) { timeout = 1.seconds }.ensureSuccess().text()
} catch (failure: HttpException) {
    if (failure.kind == HttpException.Kind.TIMEOUT) null else throw failure
}

suspend fun findUser(client: HttpClient, base: Url, name: String): User? {
    val url = base.newBuilder().pathSegment("users").pathSegment(name).build()
    val response = client.get(url)
    return if (response.status == 404) null else response.ensureSuccess().json<User>()
}

fun fakeClient(bodiesByPath: Map<String, String>): HttpClient = HttpClient {
    interceptors += Interceptor { request, _ ->
        val body = bodiesByPath[request.url.path]
        StreamedResponse(Response.Builder(request).status(if (body == null) 404 else 200).body(body.orEmpty()).build())
    }
}

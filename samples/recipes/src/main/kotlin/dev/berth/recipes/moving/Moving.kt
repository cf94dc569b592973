package dev.berth.recipes.moving

import dev.berth.HttpClient
import dev.berth.message.HttpException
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

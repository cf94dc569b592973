package consumer

import dev.berth.HttpClient
import dev.berth.message.HttpException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.milliseconds

/** Calls that end early, by a timeout and by cancelling. */
suspend fun checkEndings(client: HttpClient, site: Site) {
    for (origin in listOf(site.http, site.https)) {
        expectFailure(HttpException.Kind.TIMEOUT) { client.get("$origin/silent") { timeout = 100.milliseconds } }
        cancelWhileReading(client, "$origin/endless")
        expect("hello", client.get("$origin/plain").text())
    }
}

private suspend fun cancelWhileReading(client: HttpClient, url: String) = coroutineScope {
    val firstLine = CompletableDeferred<String>()
    val call = launch { client.stream(url) { response -> response.body.lines().collect { firstLine.complete(it) } } }
    expect("first", firstLine.await())
    call.cancelAndJoin()
    expect(0, client.snapshot().values.sumOf { it.active })
}

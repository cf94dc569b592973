package consumer

import dev.berth.HttpClient
import dev.berth.message.HttpException
import dev.berth.message.Request
import kotlinx.coroutines.flow.toList
import kotlinx.serialization.Serializable

/** A value there and back, a stream of values, and a body that is no such value. */
suspend fun checkJson(client: HttpClient, site: Site) {
    val url = "${site.https}/echo"
    val boat = Boat("Tern", 9)
    expect(boat, client.post(url) { json(boat) }.json<Boat>())

    val line = """{"name":"Tern","metres":9}"""
    val twoLines = Request(url, "POST") { body("$line\n$line\n") }
    expect(listOf(boat, boat), client.stream(twoLines) { it.body.jsonLines<Boat>().toList() })

    expectFailure(HttpException.Kind.DECODING) { client.post(url) { body("{}") }.json<Boat>() }
}

@Serializable
private data class Boat(val name: String, val metres: Int)

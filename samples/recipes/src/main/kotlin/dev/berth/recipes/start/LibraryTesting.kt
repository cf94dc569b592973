package dev.berth.recipes.start

import dev.berth.HttpClient
import dev.berth.mock.MockTransport

suspend fun testFindingABook() {
    val mock = MockTransport()
    mock.on("GET", "/v1/books/{id}").respond(200, """{"title":"Emma","year":1815}""")
    HttpClient { mockTransport = mock }.use { client ->
        check(Library(client, "https://library.test/v1").find("7") == Book("Emma", 1815))
    }
    check(mock.requests.single().url.path == "/v1/books/7")
}

def test_a_profile_keeps_nothing_of_the_last_test(tab, visit, profiles, server):
    tab.page.evaluate("localStorage.left = sessionStorage.left = 1; document.cookie = 'left=1'")
    tab.page.context.new_page()
    profiles.release()
    page = visit(server.url).page
    assert page is tab.page
    assert page.context.pages == [page]
    assert page.evaluate("[localStorage.left, sessionStorage.left]") == [None, None]
    assert "left" not in page.evaluate("document.cookie")

<page>
  <template>notes</template>
  <content name="newest" repository="notes" under="notes" sort="-date" limit="20"/>
  <form name="note" action="SaveNote"/>
</page>
